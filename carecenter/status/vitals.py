"""What /healthz and /metrics report. It can be read while the database or the broker is down."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import redis
from django.db import Error
from django.db.models import Count, Min, QuerySet
from django.utils import timezone

from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, SILENCE, URGENT_WORKER, WORKER
from analytics.urgency import urgent_logs
from carecenter.broker import impatient_client
from carecenter.status import unstored
from carecenter.status.writability import is_writable
from devices.models import BandLog
from escalation.models import Delivery
from receiving.models import Batch

_SERVICES = {"worker": WORKER, "urgent_worker": URGENT_WORKER, "monitor": MONITOR}


@dataclass(frozen=True)
class Queue:
    length: int
    # Of the oldest in it. 0 when it is empty.
    age_s: float


@dataclass
class Vitals:
    checks: dict[str, bool]
    # None for a service that has never run.
    heartbeat_age_s: dict[str, float | None]
    queues: dict[str, Queue] = field(default_factory=dict)


def read_vitals() -> Vitals:
    checks = {
        "database": False,
        "database_writable": False,
        "falls_stored": not unstored.pending(),
        "broker": _broker_answers(),
    } | dict.fromkeys(_SERVICES, False)
    vitals, now = Vitals(checks, dict.fromkeys(_SERVICES)), timezone.now()
    with suppress(Error):
        beats = dict(Heartbeat.objects.values_list("service", "seen_at"))
        for name, service in _SERVICES.items():
            if seen_at := beats.get(service):
                vitals.heartbeat_age_s[name] = _age_s(seen_at, now)
                checks[name] = now - seen_at <= SILENCE
        vitals.queues = _queues(now)
        checks["database"] = True
        checks["database_writable"] = is_writable(beats.values(), now)
    return vitals


def queue_of(rows: QuerySet[Any], since: str, now: datetime) -> Queue:
    found = rows.aggregate(length=Count("pk"), oldest=Min(since))
    return Queue(found["length"], _age_s(found["oldest"] or now, now))


def _queues(now: datetime) -> dict[str, Queue]:
    """From the database, which has the work. The broker's lists hold repeats, and lose things."""
    waiting = BandLog.objects.filter(due_at__isnull=False, status=BandLog.Status.WAITING)
    return {
        "urgent_logs": queue_of(urgent_logs(), "queued_at", now),
        "logs": queue_of(waiting, "queued_at", now),
        "messages": queue_of(Delivery.objects.filter(status="pending"), "created_at", now),
        "sightings": queue_of(Batch.objects.filter(readings__isnull=False), "received_at", now),
    }


def _age_s(moment: datetime, now: datetime) -> float:
    return round(max((now - moment).total_seconds(), 0), 1)


def _broker_answers() -> bool:
    try:
        with impatient_client() as client:
            return bool(client.ping())
    except redis.RedisError:
        return False
