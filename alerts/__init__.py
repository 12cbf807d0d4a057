"""Alerts, the triage queue, and the watch on the workers.

Private to the site: other programs use the REST API.
"""
