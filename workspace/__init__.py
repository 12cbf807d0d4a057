"""The clinicians' pages: activity against medication, and who needs a look.

Private to the site: other programs use the REST API.
"""
