"""Time, split by the daily dose of one drug."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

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
    level, as_needed = doses.ordered.copy(), np.zeros(len(doses.ordered), dtype=bool)
    departed = doses.regular != doses.ordered
    for start, stop in _runs(doses.regular) if departed.any() else ():
        if stop - start >= _SHORTEST_DEPARTURE_DAYS:
            level[start:stop] = doses.regular[start]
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


def _runs(*columns: NDArray[Any]) -> list[tuple[int, int]]:
    changed = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    return list(pairwise([0, *(changed.nonzero()[0] + 1).tolist(), len(columns[0])]))
