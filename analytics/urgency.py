"""Which logs go to the urgent queue: a short one that has just come may hold a fall of just now.

The ordinary sweep rings for them too, so none is left waiting while the urgent workers are down.
"""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from analytics.doorbell import DEFAULT, URGENT, ring
from devices.models import BandLog

_SHORT_BYTES = 8_000_000  # an hour at 50 Hz
_FRESH = timedelta(minutes=15)
# More than this at once is somebody's archive, which must not stand before the next fall.
_MOST_WAITING = 8


def queue_for(log: BandLog) -> str:
    waiting = urgent_logs().filter(facility=log.facility_id).order_by()
    ids = list(waiting.values_list("pk", flat=True)[: _MOST_WAITING + 1])
    return URGENT if log.pk in ids and len(ids) <= _MOST_WAITING else DEFAULT


def ring_again() -> None:
    """For the newest few, which the broker may have lost or an archive may stand before."""
    newest = urgent_logs().order_by("-uploaded_at").values_list("pk", flat=True)
    ring("analytics.analyse", newest[:_MOST_WAITING], URGENT)


def urgent_logs() -> QuerySet[BandLog]:
    # A stream's falls were judged as they came. A second attempt may be at a file that crashes.
    return BandLog.objects.filter(
        due_at__isnull=False,  # implied by the status, but indexed
        status=BandLog.Status.WAITING,
        attempts=0,
        is_streamed=False,
        size_bytes__lte=_SHORT_BYTES,
        uploaded_at__gte=timezone.now() - _FRESH,
    )
