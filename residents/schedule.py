"""A facility's time zone and daily schedule."""

import re
from datetime import time

from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from residents.models import Facility, SchedulePeriod

Hours = list[tuple[time, time]]

DEFAULT_HOURS: dict[str, str] = {
    SchedulePeriod.Kind.CLASS: "10:00-12:00, 13:30-15:30",
    SchedulePeriod.Kind.NAP: "12:00-13:30",
    SchedulePeriod.Kind.NIGHT: "22:00-06:00",
}
DAY_MINUTES = 24 * 60

# Sent with `facility` inside the transaction, when its time zone or its hours have changed.
schedule_changed = Signal()

_CLOCK = r"([01]?\d|2[0-3])[:.]([0-5]\d)"
_RANGE = re.compile(rf"{_CLOCK}\s*(?:-|\u2013|to)\s*{_CLOCK}")


def parse_hours(text: str, *, overnight: bool = False) -> Hours:
    """Read "10:00-12:00, 13:30-15:30". Raises ValueError with the cause."""
    hours = []
    for part in filter(None, map(str.strip, re.split(r"[,;]|\band\b", text))):
        match = _RANGE.fullmatch(part)
        if not match:
            raise ValueError(_("Write “%s” like 10:00-12:00, on the 24-hour clock.") % part)
        start, end = time(int(match[1]), int(match[2])), time(int(match[3]), int(match[4]))
        if end == start or (end < start and not overnight):
            raise ValueError(_("“%s” must end after it begins.") % part)
        hours.append((start, end))
    return hours


def default_hours() -> dict[str, Hours]:
    return {kind: parse_hours(text, overnight=True) for kind, text in DEFAULT_HOURS.items()}


def hours_of(facility: Facility) -> dict[str, Hours]:
    periods = SchedulePeriod.objects.filter(facility=facility)
    return {
        kind: [(period.start, period.end) for period in periods if period.kind == kind]
        for kind in SchedulePeriod.Kind.values
    }


def minute_spans(hours: Hours) -> list[tuple[int, int]]:
    """As minutes of the day. Hours that run over midnight are cut in two."""
    spans = []
    for clocks in hours:
        start, end = (60 * each.hour + each.minute for each in clocks)
        spans += [(start, end)] if start < end else [(0, end), (start, DAY_MINUTES)]
    return [(start, end) for start, end in spans if start < end]


def spans_of(facility: Facility) -> dict[str, list[tuple[int, int]]]:
    return {kind: minute_spans(hours) for kind, hours in hours_of(facility).items()}


def clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


@transaction.atomic
def save_facility(facility: Facility, hours: dict[str, Hours]) -> None:
    moved = Facility.objects.filter(pk=facility.pk).exclude(time_zone=facility.time_zone).exists()
    before = hours_of(facility)
    facility.save()
    SchedulePeriod.objects.filter(facility=facility).delete()
    SchedulePeriod.objects.bulk_create(
        SchedulePeriod(facility=facility, kind=kind, start=start, end=end)
        for kind, ranges in hours.items()
        for start, end in ranges
    )
    if moved or hours_of(facility) != before:
        schedule_changed.send(Facility, facility=facility)
