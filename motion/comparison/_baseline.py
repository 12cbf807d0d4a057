"""A person's first week of wear, against which later days are held."""

from datetime import date

from motion.comparison._days import Days
from motion.comparison._stillness import habit_of, sift

_WEEK = 7


def baseline_of(days: Days, since: date | None = None) -> Days:
    """The first seven days of wear on or after `since`, or as many as there are.

    Spells on a table are left out. Once it is complete, later days do not change it.
    """
    days, length = days.between(since or date.min, date.max).counted(), _WEEK
    while True:
        worn = worn_days(days.take(slice(length)))
        if is_complete(worn) or length >= len(days):
            return worn.take(slice(_WEEK))
        # Longer steps keep months on a table from taking long.
        length += max(_WEEK - len(worn), length // _WEEK)


def is_complete(baseline: Days) -> bool:
    return len(baseline) >= _WEEK


def worn_days(days: Days) -> Days:
    """The days that can stand for what is usual, judged by their own habit."""
    return sift(days, habit_of([days])).mostly_worn
