"""Each figure as a chart, a sentence and a table."""
