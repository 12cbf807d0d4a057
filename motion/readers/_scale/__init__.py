"""From a log's values to g."""
