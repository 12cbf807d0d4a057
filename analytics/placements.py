"""Logs that were analysed before their band was registered as worn somewhere else."""

from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet

from analytics import jobs
from analytics.models import LogResult
from devices.models import Band, BandLog
from residents.database import in_short_transactions


def misplaced_logs(band: Band) -> QuerySet[BandLog]:
    """Those for which nobody has said which place is right. Counts are the same from any."""
    done = band.logs.filter(
        status=BandLog.Status.DONE, result__kind=LogResult.Kind.ACCELERATION, given_placement=""
    )
    return done.exclude(result__placement=band.placement).exclude(file="")


def settle_placements(band: Band, since: datetime | None) -> int:
    """Analyse those from `since` on again, and return how many. Earlier ones keep their place."""
    band.refresh_from_db()
    logs = misplaced_logs(band).order_by("result__start")
    again = []

    def settle(log_id: UUID) -> None:
        # Asked again, as someone may have corrected it meanwhile.
        log = logs.filter(pk=log_id).select_related("result").defer("preview").first()
        if log and since and log.result.start < since:
            BandLog.objects.filter(pk=log.pk).update(given_placement=log.result.placement)
        elif log:
            jobs.queue(log)
            again.append(log_id)

    in_short_transactions(logs.values_list("pk", flat=True), settle, band.facility.locked)
    return len(again)
