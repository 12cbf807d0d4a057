"""Who is told of an alert, how and when, and how quickly nurses respond.

Private to the site: other programs use the REST API.
"""
