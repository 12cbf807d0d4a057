"""Celery: the broker, the queues and the schedule."""

from carecenter import home

home.create_data_folder()

CELERY_BROKER_URL = home.outside_service("REDIS_URL") or home.broker_url()
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A request must not wait for a broker that is down: the sweep sends what it could not.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 2,
    "socket_timeout": 2,
}
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "analytics.sweep", "schedule": 5.0, "options": {"expires": 30}},
    "stand-in": {"task": "carecenter.stand_in", "schedule": 5.0, "options": {"expires": 10}},
    "feedback-sweep": {"task": "feedback.sweep", "schedule": 20.0, "options": {"expires": 30}},
    "check": {"task": "workspace.check", "schedule": 15.0, "options": {"expires": 30}},
    "suggest": {"task": "feedback.suggest", "schedule": 3600.0, "options": {"expires": 600}},
    "prune": {"task": "privacy.prune", "schedule": 600.0, "options": {"expires": 600}},
}
