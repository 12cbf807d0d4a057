"""Bands, receivers, who wore which band when, and stored band logs.

Private to the site: other programs use the REST API.
"""
