"""Signing in: throttling, a second factor, password reset and the idle time-out.

Private to the site: other programs use the REST API.
"""
