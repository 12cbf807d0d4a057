"""Alerts for receivers, bands and services that have gone quiet.

Private to the site: other programs use the REST API.
"""
