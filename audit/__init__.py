"""Who viewed, changed or exported a resident's record.

Private to the site: other programs use the REST API.
"""
