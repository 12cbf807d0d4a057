"""Raw acceleration from watches and phones, as it is recorded.

Private to the site: other programs use the REST API.
"""
