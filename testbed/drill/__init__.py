"""Faults against real processes, and a count of what was lost. See docs/failures.md."""
