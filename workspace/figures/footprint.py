"""A person's activity by time of day."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from analytics.bins import Values, values_of
from analytics.series import Series
from motion.activity import BIN_SLOTS
from residents.models import Wearer
from residents.schedule import clock
from workspace.figures import numbers

# Means for each 5 minutes are too ragged to compare month with month.
STEP_MINUTES = 15
_MONTHS_APART = 3


@dataclass(frozen=True)
class FiveMinutes:
    date: date
    time: str
    activity_percent: float


@dataclass(frozen=True)
class QuarterHour:
    time: str
    n: int
    mean_percent: float


@dataclass(frozen=True)
class Footprint:
    """One calendar month's means, or those of all the months before the latest three."""

    first: date
    last: date
    days: int
    means: list[QuarterHour]


@dataclass(frozen=True)
class DayByHour:
    """24 values, by the local clock. An hour with under 5 minutes of wear has none."""

    date: date
    hours: list[float | None]


def values_between(wearer: Wearer, first: date, last: date) -> Values:
    return values_of(wearer.days.filter(date__range=(first, last)).values_list("date", "bins"))


def listed(values: Values) -> list[FiveMinutes]:
    columns = values.ordinals.tolist(), values.minutes.tolist(), values.percent.tolist()
    return [FiveMinutes(date.fromordinal(d), clock(m), p) for d, m, p in zip(*columns, strict=True)]


def by_month(values: Values) -> list[Values]:
    """The latest month with data first."""
    months: list[Values] = []
    while len(values.ordinals):
        start = date.fromordinal(int(values.ordinals[-1])).replace(day=1).toordinal()
        latest = values.ordinals >= (start if len(months) < _MONTHS_APART else 0)
        months.append(values.where(latest))
        values = values.where(~latest)
    return months


def footprint_of(values: Values) -> Footprint:
    steps = values.minutes // STEP_MINUTES
    counts, sums = np.bincount(steps).tolist(), np.bincount(steps, values.percent).tolist()
    return Footprint(
        first=date.fromordinal(int(values.ordinals[0])),
        last=date.fromordinal(int(values.ordinals[-1])),
        days=len(np.unique(values.ordinals)),
        means=[
            QuarterHour(clock(step * STEP_MINUTES), n, sums[step] / n)
            for step, n in enumerate(counts)
            if n
        ],
    )


def days_by_hour(series: Series) -> list[DayByHour]:
    days = series.days
    observed = np.where(days.observed_slots >= BIN_SLOTS, days.observed_slots, np.nan)
    return [
        DayByHour(date.fromordinal(ordinal), list(map(numbers.optional, hours)))
        for ordinal, hours in zip(
            days.ordinals.tolist(), (100 * days.movement_slots / observed).tolist(), strict=True
        )
    ]
