"""Care hours: for each weekday, spans of local time, which may run over midnight."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from residents.schedule import DAY_MINUTES, clock, parse_hours

# Each span is its start and end in minutes from the day's midnight. Monday comes first.
Day = list[list[int]]
Week = list[Day]

_ALL_DAY = [0, DAY_MINUTES]
LONG_AGO = datetime.min.replace(tzinfo=UTC)


def always() -> Week:
    return [[list(_ALL_DAY)] for _day in range(7)]


def parse_day(text: str) -> Day:
    """Read "all day", "08:00-17:00, 22:00-06:00" or nothing. Raises ValueError with the cause."""
    if text.strip().casefold() in (_("all day").casefold(), "00:00-24:00"):
        return [list(_ALL_DAY)]
    spans = []
    for clocks in parse_hours(text.replace("24:00", "00:00"), overnight=True):
        start, end = (60 * each.hour + each.minute for each in clocks)
        spans.append([start, end if end > start else end + DAY_MINUTES])
    return sorted(spans)


def day_in_words(day: Day) -> str:
    if day == [_ALL_DAY]:
        return _("all day")
    return ", ".join(f"{clock(start)}-{clock(end % DAY_MINUTES)}" for start, end in day)


def care_began(week: Week, zone: ZoneInfo, now: datetime) -> datetime | None:
    """When the present unbroken care hours began: None outside them, LONG_AGO if they never end."""
    today, began = now.astimezone(zone).date(), None
    days = [today - timedelta(back) for back in range(-1, 10)]
    spans = [
        # A time that a clock change repeats or skips is read so as to watch for longer.
        (min(_readings(day, start, zone)), max(_readings(day, end, zone)))
        for day in days
        for start, end in week[day.weekday()]
    ]
    for start, end in sorted(spans, reverse=True):
        if (start <= began <= end) if began else (start <= now < end):
            began = start
    return LONG_AGO if began and now - began > timedelta(days=8) else began


def _readings(day: date, minute: int, zone: ZoneInfo) -> list[datetime]:
    local = datetime.combine(day, time(), zone) + timedelta(minutes=minute)
    return [local.replace(fold=fold).astimezone(UTC) for fold in (0, 1)]
