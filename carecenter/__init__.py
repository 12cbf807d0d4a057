"""Settings, routes, the Celery app and the `carecenter` command.

Private to the site: other programs use the command and the REST API.
"""

__version__ = "0.1.0"
