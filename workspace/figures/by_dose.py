"""Activity across residents, grouped by their dose of one drug, with the staff for reference."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from uuid import UUID

import numpy as np

from analytics.bins import Flags
from analytics.series import Series
from motion.comparison import LEAST_DAYS, mean_over_people
from residents.medication import Course, courses_for
from residents.models import Wearer
from workspace.figures import numbers
from workspace.figures.cohort import Cohort
from workspace.figures.periods import LOOKBACK, dose_periods

# Daily dose, unit, and whether more was taken as needed.
_Dose = tuple[float, str, bool]
_NONE: _Dose = (0.0, "", False)


@dataclass(frozen=True)
class PersonAtDose:
    """One person's daily percentages while on one dose."""

    wearer: UUID
    name: str
    kind: str
    daily_dose: float
    unit: str
    as_needed: bool
    mean_taken: float
    days: int
    hours_a_day: float
    mean_percent: float
    sd_percent: float | None
    least_percent: float
    lower_quartile_percent: float
    median_percent: float
    upper_quartile_percent: float
    most_percent: float


@dataclass(frozen=True)
class DoseGroup:
    """The person is the unit: the mean and SD are of people's means."""

    kind: str
    daily_dose: float
    unit: str
    as_needed: bool
    people: int
    days: int
    hours_a_day: float
    mean_percent: float
    sd_percent: float | None


@dataclass(frozen=True)
class DoseTrend:
    """The mean of residents' own slopes: points of activity for each `step` more a day."""

    residents: int
    step: float
    unit: str
    difference: float | None
    interval_low: float | None
    interval_high: float | None
    p_value: float | None


@dataclass(frozen=True)
class ByDose:
    drug: str
    part: str
    settling_days: int
    people: list[PersonAtDose]
    groups: list[DoseGroup]
    trend: DoseTrend | None


def by_dose(cohort: Cohort, drug: str, part: str, settling_days: int) -> ByDose:
    """With no drug, every resident is in one group."""
    courses = courses_for(cohort.residents, cohort.first - LOOKBACK, cohort.last, drug)
    series, people = cohort.series(), []
    for wearer in cohort.everyone:
        own = series[wearer.pk]
        percent, observed = own.percent(part), own.observed_slots(part)
        enough = numbers.counted(own, part)
        for dose, chosen, taken in _doses(cohort, own, courses.get(wearer.pk, []), settling_days):
            chosen &= enough
            if days := int(np.count_nonzero(chosen)):
                values = percent[chosen]
                people.append(
                    PersonAtDose(
                        *(wearer.pk, str(wearer), wearer.kind, *dose, taken, days),
                        numbers.hours(observed[chosen].sum() / days),
                        float(values.sum() / days),
                        numbers.sd(values),
                        *numbers.five_numbers(values),
                    )
                )
    people.sort(key=lambda row: (_place(row), row.mean_percent))
    groups = [_group(list(rows)) for _, rows in groupby(people, _place)]
    return ByDose(drug, part, settling_days, people, groups, _trend(people))


def is_steady(row: PersonAtDose) -> bool:
    """Enough days for the mean to stand for the person."""
    return row.days >= LEAST_DAYS


def commonest_unit(people: list[PersonAtDose]) -> str:
    units = Counter(row.unit for row in people if row.unit)
    return units.most_common(1)[0][0] if units else ""


def _doses(
    cohort: Cohort, series: Series, courses: list[Course], settling_days: int
) -> Iterator[tuple[_Dose, Flags, float]]:
    """Each dose, the series' settled days on it, and the mean that was taken on them."""
    if not courses:
        yield _NONE, np.ones(len(series), dtype=bool), 0.0
    taken: dict[_Dose, np.typing.NDArray[np.float64]] = {}
    for course in courses:
        for period in dose_periods(course, courses, cohort.first, cohort.last, settling_days):
            on_it = period.dose or period.as_needed
            dose = (period.dose, course.unit, period.as_needed) if on_it else _NONE
            bounds = [period.settled_from.toordinal(), period.last.toordinal() + 1]
            if dose not in taken:
                taken[dose] = np.full(len(series), np.nan)
            taken[dose][slice(*series.ordinals.searchsorted(bounds))] = period.taken or 0
    for dose, amounts in taken.items():
        chosen = ~np.isnan(amounts)
        yield dose, chosen, round(numbers.mean(amounts[chosen]) or 0, 7)


def _place(row: PersonAtDose) -> tuple[object, ...]:
    return row.kind != Wearer.Kind.STAFF, row.unit, row.daily_dose, row.as_needed


def _group(rows: list[PersonAtDose]) -> DoseGroup:
    means, any_one = [row.mean_percent for row in rows], rows[0]
    return DoseGroup(
        *(any_one.kind, any_one.daily_dose, any_one.unit, any_one.as_needed),
        people=len(rows),
        days=sum(row.days for row in rows),
        hours_a_day=sum(row.hours_a_day for row in rows) / len(rows),
        mean_percent=sum(means) / len(rows),
        sd_percent=numbers.sd(means),
    )


def _trend(people: list[PersonAtDose]) -> DoseTrend | None:
    unit = commonest_unit(people)
    points: dict[UUID, list[PersonAtDose]] = defaultdict(list)
    for row in filter(is_steady, people):
        if row.unit in (unit, ""):
            points[row.wearer].append(row)
    slopes, ranges = [], []
    for rows in points.values():
        if len({row.daily_dose for row in rows}) > 1 or len({row.unit for row in rows}) > 1:
            dose, percent = np.array([(row.mean_taken, row.mean_percent) for row in rows]).T
            dose -= dose.sum() / len(dose)
            if dose.any():
                slopes.append(dose @ percent / (dose @ dose))
                ranges.append(dose.max() - dose.min())
    if not slopes:
        return None
    # A round step within the changes that were really made.
    step = float(10 ** np.floor(np.log10(np.median(ranges)) + 1e-9))
    slope = mean_over_people(np.array(slopes) * step)
    low, high = slope.interval or (None, None)
    return DoseTrend(len(slopes), step, unit, slope.mean, low, high, slope.p_value)
