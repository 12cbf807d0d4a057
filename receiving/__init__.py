"""The API that receivers post to, and what becomes of their batches.

Private to the site: other programs use the REST API.
"""
