"""Residents and medication orders from CSV or Excel: read, previewed, then saved whole."""
