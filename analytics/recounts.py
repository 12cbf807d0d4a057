"""Recounting in the background after a correction, which can touch years of days."""

from datetime import datetime

from analytics.doorbell import ring
from analytics.models import PendingRecount
from analytics.slots import recount
from devices.models import WearPeriod
from residents.models import Facility, Wearer


def follow_wear_change(period: WearPeriod, **signal: object) -> None:
    _request([period.wearer], period.start, period.end)


def follow_schedule_change(facility: Facility, **signal: object) -> None:
    _request(list(Wearer.objects.filter(facility=facility)), None, None)


def requeue_pending() -> None:
    ring("analytics.recount", PendingRecount.objects.values_list("pk", flat=True)[:50])


def run_recount(pending_id: int) -> None:
    pending = PendingRecount.objects.filter(pk=pending_id).first()
    if pending:
        with pending.wearer.facility.locked():
            # Those that are alike go too: live counts pile them up while no worker runs.
            alike = pending.wearer.pending_recounts.filter(start=pending.start, end=pending.end)
            if alike.delete()[0]:
                recount(pending.wearer, pending.start, pending.end)


def _request(wearers: list[Wearer], start: datetime | None, end: datetime | None) -> None:
    pending = PendingRecount.objects.bulk_create(
        PendingRecount(wearer=wearer, start=start, end=end) for wearer in wearers
    )
    ring("analytics.recount", [each.pk for each in pending])
