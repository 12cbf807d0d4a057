"""Tables that are not delimited text: workbooks, JSON and Parquet."""
