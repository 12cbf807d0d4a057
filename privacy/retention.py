"""Removing raw signal and location history that have been kept for long enough."""

from collections.abc import Collection
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from analytics.models import LogEdges
from analytics.reading import REMOVED
from devices import loose_files
from devices.models import PENDING, BandLog
from privacy.models import Retention
from whereabouts.models import Presence, Stay

# In one transaction, which on SQLite holds up every other writer.
_LOGS_AT_ONCE, _STAYS_AT_ONCE = 200, 5000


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
    if logs := list(expired_logs(retention).values_list("pk", flat=True)[:_LOGS_AT_ONCE]):
        with retention.facility.locked():
            # Asked again: the period may have been lengthened, or a log queued, meanwhile.
            still = expired_logs(Retention.of(retention.facility)).filter(pk__in=logs)
            remove_signal(list(still.values_list("pk", flat=True)))
    if stays := list(expired_stays(retention).values_list("pk", flat=True)[:_STAYS_AT_ONCE]):
        expired_stays(Retention.of(retention.facility)).filter(pk__in=stays).delete()
    if retention.location_days:
        last_seen = Presence.objects.filter(band__facility=retention.pk)
        last_seen.filter(heard_at__lt=_ago(retention.location_days)).delete()
    return bool(logs or stays)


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


def _ago(days: int) -> datetime:
    return timezone.now() - timedelta(days=days)
