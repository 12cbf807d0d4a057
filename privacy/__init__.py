"""Retention, and a resident's discharge, export and erasure.

Private to the site: other programs use the REST API.
"""
