"""Which room each band is in, and where it has been.

Private to the site: other programs use the REST API.
"""
