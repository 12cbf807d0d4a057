"""Facilities, rooms, people, roles, the daily schedule and medication.

Private to the site: other programs use the REST API.
"""
