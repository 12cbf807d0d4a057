"""Removing raw signal and location history that have been kept for long enough."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from analytics.doorbell import ring
from analytics.models import LogEdges
from analytics.reading import REMOVED
from devices import loose_files
from devices.models import PENDING, BandLog
from privacy.models import Retention
from residents.database import in_batches, in_short_transactions
from whereabouts.models import Presence, Stay

# In one transaction. Deleting a log overwrites up to 192 kB of its edges.
LOGS_AT_ONCE, STAYS_AT_ONCE = 10, 500
_BATCHES_A_TURN = 20


def expired_logs(retention: Retention) -> QuerySet[BandLog]:
    """By the site's clock, since a band's may be years out. None that waits for its analysis."""
    if retention.signal_days is None:
        return BandLog.objects.none()
    logs = BandLog.objects.filter(
        facility=retention.pk, uploaded_at__lt=_ago(retention.signal_days)
    )
    return logs.exclude(file="").exclude(status__in=PENDING)


def expired_stays(retention: Retention) -> QuerySet[Stay]:
    if retention.location_days is None:
        return Stay.objects.none()
    return Stay.objects.filter(band__facility=retention.pk, end__lt=_ago(retention.location_days))


def prune_some(retention: Retention) -> bool:
    """Says whether there was anything."""
    facility = retention.facility

    # Each is asked again: the period may have been lengthened, or a log queued, meanwhile.
    def prune_logs(ids: Sequence[UUID]) -> None:
        still = expired_logs(Retention.of(facility)).filter(pk__in=ids)
        remove_signal(list(still.values_list("pk", flat=True)))

    def prune_stays(ids: Sequence[int]) -> None:
        expired_stays(Retention.of(facility)).filter(pk__in=ids).delete()

    logs = _first_batches(expired_logs(retention), LOGS_AT_ONCE)
    in_short_transactions(logs, prune_logs, facility.locked)
    stays = _first_batches(expired_stays(retention), STAYS_AT_ONCE)
    in_short_transactions(stays, prune_stays)
    if retention.location_days:
        last_seen = Presence.objects.filter(band__facility=retention.pk)
        last_seen.filter(heard_at__lt=_ago(retention.location_days)).delete()
    return bool(logs or stays)


def prune_soon() -> None:
    ring("privacy.prune", ["asked"])


def remove_signal(log_ids: Collection[UUID]) -> None:
    """The file, and the samples that are kept beside it. Call inside `facility.locked()`."""
    logs = BandLog.objects.filter(pk__in=log_ids)
    loose_files.release(logs.values_list("file", flat=True))
    LogEdges.objects.filter(log__in=log_ids).delete()
    logs.update(file="", preview=None)
    # Its error may quote a row, and an answer to its question could no longer be used.
    logs.exclude(status=BandLog.Status.DONE).update(
        status=BandLog.Status.FAILED, missing_detail="", undated_falls=0, error=str(REMOVED)
    )


def _first_batches(rows: QuerySet[Any], size: int) -> list[Sequence[Any]]:
    ids = rows.order_by().values_list("pk", flat=True)[: size * _BATCHES_A_TURN]
    return list(in_batches(list(ids), size))


def _ago(days: int) -> datetime:
    return timezone.now() - timedelta(days=days)
