"""Class against nap, paired by day, with the night and the share of rest."""

from dataclasses import dataclass
from datetime import date
from typing import Any
from uuid import UUID

import numpy as np

from analytics.series import SCHEDULED_PARTS, Series
from motion.comparison import mean_over_days
from residents.models import Wearer
from workspace.figures import numbers
from workspace.figures.cohort import Cohort
from workspace.figures.histogram import ZeroZone, zero_zone


@dataclass(frozen=True)
class PartsOfDay:
    date: date
    class_percent: float | None
    nap_percent: float | None
    night_percent: float | None
    class_hours: float
    nap_hours: float
    night_hours: float


@dataclass(frozen=True)
class ClassAndNap:
    """Class and nap are over the days that have both. `difference` is class minus nap."""

    wearer: UUID
    name: str
    kind: str
    paired_days: int
    class_percent: float | None
    class_sd: float | None
    nap_percent: float | None
    nap_sd: float | None
    difference: float | None
    interval_low: float | None
    interval_high: float | None
    p_value: float | None
    nights: int
    night_percent: float | None
    night_sd: float | None
    zero_zone: ZeroZone


def parts_by_day(series: Series) -> list[PartsOfDay]:
    columns: list[Any] = [map(date.fromordinal, series.ordinals.tolist())]
    for part in SCHEDULED_PARTS:
        percent = np.where(numbers.counted(series, part), series.percent(part), np.nan)
        columns.append(map(numbers.optional, percent.tolist()))
    columns += [map(numbers.hours, series.observed_slots(part)) for part in SCHEDULED_PARTS]
    return list(map(PartsOfDay, *columns))


def class_and_nap(wearer: Wearer, series: Series) -> ClassAndNap:
    paired = numbers.counted(series, "class") & numbers.counted(series, "nap")
    in_class, in_nap = series.percent("class")[paired], series.percent("nap")[paired]
    at_night = numbers.counted_percent(series, "night")
    difference = mean_over_days(series.ordinals[paired], in_class - in_nap)
    low, high = difference.interval or (None, None)
    values, resting = series.rest
    return ClassAndNap(
        wearer=wearer.pk,
        name=str(wearer),
        kind=wearer.kind,
        paired_days=len(in_class),
        class_percent=numbers.mean(in_class),
        class_sd=numbers.sd(in_class),
        nap_percent=numbers.mean(in_nap),
        nap_sd=numbers.sd(in_nap),
        difference=difference.mean,
        interval_low=low,
        interval_high=high,
        p_value=difference.p_value,
        nights=len(at_night),
        night_percent=numbers.mean(at_night),
        night_sd=numbers.sd(at_night),
        zero_zone=zero_zone(int(values.sum()), int(resting.sum()), int(np.count_nonzero(values))),
    )


def class_and_nap_across(cohort: Cohort) -> list[ClassAndNap]:
    series = cohort.series()
    return [
        class_and_nap(each, series[each.pk]) for each in cohort.everyone if len(series[each.pk])
    ]
