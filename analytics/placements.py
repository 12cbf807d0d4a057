"""Logs that were analysed before their band was registered as worn somewhere else."""

from datetime import datetime

from django.db.models import QuerySet

from analytics import jobs
from analytics.models import LogResult
from devices.models import Band, BandLog


def misplaced_logs(band: Band) -> QuerySet[BandLog]:
    """Those for which nobody has said which place is right. Counts are the same from any."""
    done = band.logs.filter(
        status=BandLog.Status.DONE, result__kind=LogResult.Kind.ACCELERATION, given_placement=""
    )
    return done.exclude(result__placement=band.placement).exclude(file="")


def settle_placements(band: Band, since: datetime | None) -> int:
    """Analyse those from `since` on again, and return how many. Earlier ones keep their place."""
    with band.facility.locked():
        band.refresh_from_db()
        logs = misplaced_logs(band).select_related("result").defer("preview")
        again = 0
        for log in logs.order_by("result__start"):
            if since and log.result.start < since:
                BandLog.objects.filter(pk=log.pk).update(given_placement=log.result.placement)
            else:
                jobs.queue(log)
                again += 1
    return again
