"""Keeping each wearer's days up to date with their slots, wear periods and schedule.

Whatever changes those adds a PendingRecount in the same transaction. A recount can touch years, so
it goes a month at a time, and counts with no lock held. A wearer's recounts run in the order in
which they were asked for, so days that were counted before a change never replace later ones.
"""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.dispatch import Signal

from analytics.days import count_days, latest_day
from analytics.doorbell import ring
from analytics.models import ActivityDay, PendingRecount
from devices.models import WearPeriod
from residents.models import Facility, Wearer

# Sent with `wearer` and the `first` day, inside the transaction.
days_recounted = Signal()

_EARLIEST, _LATEST = datetime(1969, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)


def request_recount(
    wearer_ids: Iterable[UUID], start: datetime | None, end: datetime | None
) -> list[int]:
    """Of the local days from the one that holds `start` to the one with `end`.

    The sweep finds it within seconds, unless the caller calls `recount_now` first.
    """
    rows = (PendingRecount(wearer_id=each, start=start, end=end) for each in wearer_ids)
    return [row.pk for row in PendingRecount.objects.bulk_create(rows)]


def follow_wear_change(period: WearPeriod, **signal: object) -> None:
    ring("analytics.recount", request_recount([period.wearer_id], period.start, period.end))


def follow_schedule_change(facility: Facility, **signal: object) -> None:
    wearer_ids = Wearer.objects.filter(facility=facility).values_list("pk", flat=True)
    ring("analytics.recount", request_recount(wearer_ids, None, None))


def requeue_pending() -> None:
    ring("analytics.recount", PendingRecount.objects.values_list("pk", flat=True)[:50])


def run_recount(pending_id: int) -> None:
    """With those of the same wearer that were asked for before it."""
    wearer_id = PendingRecount.objects.filter(pk=pending_id).values_list("wearer").first()
    if wearer_id:
        due = PendingRecount.objects.filter(wearer=wearer_id[0], pk__lte=pending_id)
        while pending := due.order_by("pk").first():
            _recount_latest_month(pending)


def recount_now(wearer_id: UUID) -> None:
    """All that is pending for a wearer. Call outside any transaction."""
    if last := PendingRecount.objects.filter(wearer=wearer_id).order_by("pk").last():
        run_recount(last.pk)


def _recount_latest_month(pending: PendingRecount) -> None:
    # Live counts pile these up while no worker runs. Noted before anything else is read.
    alike = list(_alike(pending).exclude(pk=pending.pk).values_list("pk", flat=True)[:500])
    wearer = pending.wearer
    zone = wearer.facility.zone
    first = (pending.start or _EARLIEST).astimezone(zone).date()
    last = latest_day(wearer, first, (pending.end or _LATEST).astimezone(zone).date())
    since: date = max(first, last.replace(day=1)) if last else first
    days, month = count_days(wearer, since, last) if last else ([], None)
    with wearer.facility.locked():
        unchanged = _alike(pending).filter(pk=pending.pk)
        rest_ends = datetime.combine(since, time(), zone).astimezone(UTC) - timedelta(seconds=1)
        if not (unchanged.update(end=rest_ends) if since > first else unchanged.delete()[0]):
            return  # another worker was quicker
        PendingRecount.objects.filter(pk__in=alike).delete()
        if last:
            wearer.days.filter(date__range=(since, last)).delete()
            ActivityDay.objects.bulk_create(days)
            wearer.months.filter(first=since.replace(day=1)).delete()
            if month:
                month.save()
            days_recounted.send(Wearer, wearer=wearer, first=since)


def _alike(pending: PendingRecount) -> QuerySet[PendingRecount]:
    same = {"wearer": pending.wearer_id, "start": pending.start, "end": pending.end}
    return PendingRecount.objects.filter(**same)
