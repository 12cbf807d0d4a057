"""Who is analysing which log.

A pending log has a `due_at`, after which the sweep queues it again. A worker claims the log by
conditional update and keeps moving `due_at` ahead while it lives. Only the holder of the claim
can finish, so a task may be delivered twice or outlive a correction without harm.
"""

import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime, timedelta
from functools import partial
from time import monotonic, sleep

from django.db import Error, connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.doorbell import ring
from analytics.heartbeat import note_still_working
from analytics.urgency import queue_for
from analytics.withdrawal import withdraw_results
from devices.models import PENDING, BandLog

MAX_ATTEMPTS = 3

_Status = BandLog.Status
_RING_AGAIN = timedelta(seconds=15)
_LEASE = timedelta(seconds=40)
_RENEW_S = 5
_REPORT_S = 0.5
_LONGEST_OUTAGE_S = 600


class ClaimLost(Exception):
    """The log was corrected, or given to another worker."""


def queue(log: BandLog) -> None:
    """Analyse it from the beginning, whatever state it is in."""
    now = timezone.now()
    BandLog.objects.filter(pk=log.pk).update(
        status=_Status.WAITING,
        queued_at=now,
        due_at=now,
        claim=None,
        attempts=0,
        progress_percent=0,
        error="",
        error_line=None,
        missing_detail="",
    )
    ring("analytics.analyse", [log.pk], queue_for(log))


def requeue_overdue() -> None:
    now = timezone.now()
    pending = BandLog.objects.filter(status__in=PENDING, due_at__isnull=False).order_by("queued_at")
    overdue = pending.filter(due_at__lte=now)
    ids = list(overdue.filter(attempts__lt=MAX_ATTEMPTS - 1).values_list("pk", flat=True)[:500])
    # Last attempts take turns, or a file that brings down a whole machine would take with it
    # those that were analysed beside it each time.
    is_last = Q(attempts=MAX_ATTEMPTS) | Q(attempts=MAX_ATTEMPTS - 1, status=_Status.WAITING)
    if not pending.filter(is_last, due_at__gt=now).exists():
        last = overdue.filter(attempts=MAX_ATTEMPTS - 1).order_by("-status", "queued_at")
        ids += last.values_list("pk", flat=True)[:1]
    if ids:
        overdue.filter(pk__in=ids, attempts__lt=MAX_ATTEMPTS).update(
            status=_Status.WAITING, claim=None, progress_percent=0, due_at=now + _RING_AGAIN
        )
        ring("analytics.analyse", ids)
    _set_aside(overdue.filter(attempts__gte=MAX_ATTEMPTS))


def _set_aside(logs: QuerySet[BandLog]) -> None:
    error = _(
        "The analysis was interrupted each time, so the log has been set aside. "
        "Try again, or tell whoever runs this site."
    )
    for log in logs.select_related("facility", "band"):
        still = logs.filter(pk=log.pk)  # unless it was corrected meanwhile
        with suppress(ClaimLost):
            withdraw_results(log, partial(_locked_while, still, log))
            still.update(status=_Status.FAILED, claim=None, due_at=None, error=error)


def claim(log_id: str) -> BandLog | None:
    mark = uuid.uuid4()
    BandLog.objects.filter(pk=log_id, status=_Status.WAITING).update(
        status=_Status.RUNNING, claim=mark, attempts=F("attempts") + 1, due_at=_lease_end()
    )
    return BandLog.objects.filter(pk=log_id, claim=mark).select_related("facility", "band").first()


def hand_back(log: BandLog, why: str, wait: timedelta = timedelta()) -> None:
    """After a fault of the site's, which must not count against the log. Outwaits the database."""
    waiting = {"status": _Status.WAITING, "claim": None, "progress_percent": 0, "error": why}
    for _second in range(_LONGEST_OUTAGE_S):
        try:
            _held(log).update(**waiting, attempts=F("attempts") - 1, due_at=timezone.now() + wait)
            return
        except Error:
            connection.close()
            sleep(1)


def report_progress(log: BandLog, share: float) -> None:
    if not _held(log).update(progress_percent=round(95 * share), due_at=_lease_end()):
        raise ClaimLost


def progress_reporter(log: BandLog) -> Callable[[float], None]:
    """Reports twice a second at most, since on SQLite each write makes all the others wait."""
    next_at = monotonic() + _REPORT_S

    def report(share: float) -> None:
        nonlocal next_at
        if monotonic() >= next_at:
            report_progress(log, share)
            next_at = monotonic() + _REPORT_S

    return report


def locked(log: BandLog) -> AbstractContextManager[None]:
    """A transaction for storing results. Raises ClaimLost unless the claim still holds."""
    return _locked_while(_held(log), log)


@contextmanager
def _locked_while(row: QuerySet[BandLog], log: BandLog) -> Iterator[None]:
    with log.facility.locked():
        if not row.exists():
            raise ClaimLost
        yield


def finish(log: BandLog, status: BandLog.Status, **fields: object) -> None:
    """Call once all the results are stored."""
    done = {"status": status, "claim": None, "due_at": None, "progress_percent": 100}
    if not _held(log).update(**done, **{"error": ""} | fields):
        raise ClaimLost


@contextmanager
def kept_alive(log: BandLog) -> Iterator[None]:
    """Renew the claim from a thread, since one step on a large file can outlast the lease."""
    stop = threading.Event()

    def renew() -> None:
        while not stop.wait(_RENEW_S):
            try:
                _held(log).update(due_at=_lease_end())
            except Error:
                connection.close()  # to connect afresh
            note_still_working()
        connection.close()

    thread = threading.Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _held(log: BandLog) -> QuerySet[BandLog]:
    return BandLog.objects.filter(pk=log.pk, claim=log.claim, status=_Status.RUNNING)


def _lease_end() -> datetime:
    return timezone.now() + _LEASE
