"""A Gunicorn worker in which a slow client cannot hold a thread that runs Django.

Gunicorn's threaded worker reads and writes on the threads that run the application, with no
deadline. Waitress and Django's ASGI handler store a whole body before the application sees its
headers, so they could not refuse a stranger's 50 GB. Here each connection has a thread of its own
that does the waiting (`worker`, `connections`), and Django gets only whole requests (`gateway`).
"""
