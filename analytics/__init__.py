"""The pipeline from a stored log to alerts and activity, and the clinicians' pages.

Private to the site: other programs use the REST API.
"""
