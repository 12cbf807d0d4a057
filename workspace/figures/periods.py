"""Time, split by the daily dose of one drug."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from analytics.bins import Ints
from residents.medication import Course

DEFAULT_SETTLING_DAYS = 3
MOST_SETTLING_DAYS = 56
# Doses that are held or refused alike for this many days in a row make a period of their own.
_SHORTEST_DEPARTURE_DAYS = 3
# Read courses from this long before the first day: a change then may not have settled yet.
LOOKBACK = timedelta(days=MOST_SETTLING_DAYS + _SHORTEST_DEPARTURE_DAYS)
_IN_ANOTHER_UNIT = -1


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    settled_from: date
    dose: float
    as_needed: bool
    # Before the drug was ever taken.
    is_baseline: bool
    # The daily mean over the settled days, after held, refused and as-needed doses.
    taken: float | None


def dose_periods(
    course: Course, courses: list[Course], first: date, last: date, settling_days: int = 0
) -> list[Period]:
    """`courses` are all the wearer's. Days on the same drug in another unit are in no period."""
    origin = first - LOOKBACK
    doses = course.doses(origin, last)
    lengths = np.diff(_edges(doses.regular))
    lasting = np.repeat(lengths >= _SHORTEST_DEPARTURE_DAYS, lengths)
    level, as_needed = np.where(lasting, doses.regular, doses.ordered), np.zeros_like(lasting)
    for start, stop in _runs(doses.may_have_as_needed) if doses.as_needed.any() else ():
        as_needed[start:stop] = doses.as_needed[start:stop].any()
    same_drug = [each for each in courses if each.key == course.key]
    for other in same_drug:
        if other.unit != course.unit:
            level[other.doses(origin, last).total > 0] = _IN_ANOTHER_UNIT
    began = min(each.began for each in same_drug)
    total, periods = doses.total, []
    for start, stop in _runs(level, as_needed):
        if stop > LOOKBACK.days and level[start] != _IN_ANOTHER_UNIT:
            settled = max(start + settling_days, LOOKBACK.days)
            taken = total[settled:stop]
            is_free = not (level[start] or as_needed[start])
            periods.append(
                Period(
                    first=origin + timedelta(days=max(start, LOOKBACK.days)),
                    last=origin + timedelta(days=stop - 1),
                    settled_from=origin + timedelta(days=settled),
                    dose=float(level[start]),
                    as_needed=bool(as_needed[start]),
                    is_baseline=is_free and origin + timedelta(days=start) < began,
                    taken=float(taken.sum() / len(taken)) if len(taken) else None,
                )
            )
    return periods


def dose_words(dose: float, unit: str, as_needed: bool = False) -> str:
    if not dose:
        return _("as needed only") if as_needed else _("none")
    words = _("%(dose)s a day plus as needed") if as_needed else _("%(dose)s a day")
    return words % {"dose": f"{np.format_float_positional(dose, trim='-')}\u00a0{unit}"}


def ordered_words(course: Course, day: date) -> str:
    as_needed = bool(course.doses(day, day).may_have_as_needed[0])
    return dose_words(float(course.ordered_on(day)), course.unit, as_needed)


def _edges(*columns: NDArray[Any]) -> Ints:
    """Where each run of days that are alike in every column begins, and the last one ends."""
    changed = np.zeros(len(columns[0]) + 1, dtype=bool)
    changed[0] = changed[-1] = True
    for column in columns:
        changed[1:-1] |= column[1:] != column[:-1]
    return changed.nonzero()[0]


def _runs(*columns: NDArray[Any]) -> Iterator[tuple[int, int]]:
    return pairwise(_edges(*columns).tolist())
