"""Records that leave the site: the research export and FHIR bundles.

Private to the site: other programs use the REST API.
"""
