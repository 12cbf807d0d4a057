"""Asking a wearer, on their phone, whether a fall was one.

Private to the site: other programs use the REST API.
"""
