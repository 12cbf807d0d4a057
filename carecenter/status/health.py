from collections.abc import Callable

import redis
from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from redis.backoff import NoBackoff
from redis.retry import Retry

from alerts.watchdog import MONITOR, WORKER, is_running
from residents.access import public
from residents.models import Facility


@public
def healthz(request: HttpRequest) -> JsonResponse:
    probes = {
        "database": _database_answers,
        "broker": _broker_answers,
        "worker": lambda: is_running(WORKER),
        "monitor": lambda: is_running(MONITOR),
    }
    checks = {name: _passes(probe) for name, probe in probes.items()}
    healthy = all(checks.values())
    body = {"status": "ok" if healthy else "failing", "checks": checks}
    return JsonResponse(body, status=200 if healthy else 503)


def _passes(probe: Callable[[], bool]) -> bool:
    try:
        return probe()
    except (DatabaseError, redis.RedisError):
        return False


def _database_answers() -> bool:
    Facility.objects.exists()
    return True


def _broker_answers() -> bool:
    with redis.Redis.from_url(
        settings.CELERY_BROKER_URL,
        socket_connect_timeout=2,
        socket_timeout=2,
        retry=Retry(NoBackoff(), 0),
    ) as client:
        return bool(client.ping())
