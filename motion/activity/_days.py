"""Local days, which have 23 or 25 hours when the clocks change."""

from datetime import date, datetime, time, timedelta, tzinfo

from motion.activity._timeline import Timeline, moment_of, slot_at


def day_bounds(day: date, zone: tzinfo) -> tuple[int, int]:
    """The first slot of a local day, and the first of the next."""
    start, stop = (datetime.combine(d, time(), zone) for d in (day, day + timedelta(days=1)))
    return slot_at(start), slot_at(stop)


def local_dates(timeline: Timeline, zone: tzinfo) -> list[date]:
    """Every local date from the first to the last observed slot of each block, in order."""
    dates: set[date] = set()
    for first_slot, codes in timeline.blocks():
        observed = codes.nonzero()[0]
        if len(observed):
            first, last = (
                moment_of(first_slot + int(place)).astimezone(zone).date()
                for place in observed[[0, -1]]
            )
            dates.update(first + timedelta(days=n) for n in range((last - first).days + 1))
    return sorted(dates)
