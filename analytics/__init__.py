"""The pipeline from a stored log to alerts and activity figures.

Private to the site: other programs use the REST API.
"""
