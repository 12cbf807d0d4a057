"""The numbers, as rows that pages, CSV files and the API share. Their field names are public."""
