"""A person's first week of wear, against which later days are held."""

from datetime import date

from motion.comparison._days import Days

_WEEK = 7


def baseline_of(days: Days, since: date | None = None) -> Days:
    """The first week of wear on or after `since`, or as much of it as there is."""
    return days.between(since or date.min, date.max).counted().take(slice(_WEEK))


def is_complete(baseline: Days) -> bool:
    return len(baseline) >= _WEEK
