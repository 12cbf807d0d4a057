"""Celery: the broker, the queues and the schedule."""

from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlencode

from carecenter import home

home.create_data_folder()


def _every(seconds: float, task: str, expires_s: float, queue: str = "default") -> object:
    entry = {"task": task, "schedule": seconds, "options": {"expires": expires_s, "queue": queue}}
    # Due at once, or one that is run seldom would be put off by every restart.
    return entry | {"last_run_at": datetime(2000, 1, 1, tzinfo=UTC)}


def with_tls_checks(url: str) -> str:
    """Spells out a rediss:// URL's checks, so that kombu and redis-py read them alike.

    Left to itself, kombu verifies nothing when the URL has no options or a misspelt one.
    """
    address, _, query = url.partition("?")
    if not address.lower().startswith("rediss://"):
        return url
    options = dict(parse_qsl(query))
    wanted = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if wanted not in ("required", "optional", "none"):
        raise SystemExit("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    checks_name = wanted != "none" and options.get("ssl_check_hostname", "").lower() != "false"
    options |= {"ssl_cert_reqs": wanted, "ssl_check_hostname": str(checks_name).lower()}
    return f"{address}?{urlencode(options)}"


CELERY_BROKER_URL = with_tls_checks(home.outside_service("REDIS_URL")) or home.broker_url()
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A request must not wait for a broker that is down: the sweep sends what it could not.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 2,
    "socket_timeout": 2,
}
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_DEFAULT_QUEUE = "default"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_ENABLE_PREFETCH_COUNT_REDUCTION = False
# No task is acknowledged late, so none is cancelled. Unset, it warns at each loss of the broker.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    # On the queue that it fills, so that it rings no faster than the workers answer.
    "sweep": _every(5, "analytics.sweep", 30),
    "urgent-sweep": _every(5, "analytics.sweep_urgent", 10, "urgent"),
    "stand-in": _every(5, "carecenter.stand_in", 10, "urgent"),
    "reserve-stand-in": _every(10, "carecenter.stand_in", 10),
    "feedback-sweep": _every(20, "feedback.sweep", 30),
    "check": _every(15, "workspace.check", 30),
    "suggest": _every(3600, "feedback.suggest", 600),
    "prune": _every(600, "privacy.prune", 600),
}
