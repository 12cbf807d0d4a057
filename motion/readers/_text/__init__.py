"""Delimited text, and the columns and cells of any table."""
