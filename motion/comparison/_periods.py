"""One person's activity in two periods, compared over the same hours of the day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from motion._signals import Floats
from motion.comparison._days import LEAST_DAYS, Days, share
from motion.comparison._likeness import Series, uncertainty_of_difference
from motion.comparison._student import ALPHA, holm, interval_and_p


class Verdict(StrEnum):
    TOO_FEW_DAYS = "too_few_days"
    NOT_COMPARABLE = "not_comparable"
    NO_CLEAR_CHANGE = "no_clear_change"
    LOWER = "lower"
    HIGHER = "higher"


@dataclass(frozen=True)
class Comparison:
    days_before: int
    days_after: int
    before_percent: float | None = None
    after_percent: float | None = None
    difference: float | None = None
    interval: tuple[float, float] | None = None
    p_value: float | None = None
    adjusted_p_value: float | None = None
    verdict: Verdict = Verdict.TOO_FEW_DAYS
    hours_differ: bool = False


def compare(before: Days, after: Days) -> Comparison:
    return compare_periods([before, after], [(0, 1)])[0]


def compare_periods(periods: Sequence[Days], pairs: Sequence[tuple[int, int]]) -> list[Comparison]:
    """One comparison for each (before, after) pair of indexes into `periods`."""
    counted = [period.counted() for period in periods]
    results = [_pair(counted[before], counted[after]) for before, after in pairs]
    adjusted = iter(holm([each.p_value for each in results if each.p_value is not None]))
    return [each if each.p_value is None else _judged(each, next(adjusted)) for each in results]


def _judged(result: Comparison, adjusted: float) -> Comparison:
    direction = Verdict.LOWER if (result.difference or 0) < 0 else Verdict.HIGHER
    verdict = direction if adjusted < ALPHA else Verdict.NO_CLEAR_CHANGE
    return replace(result, adjusted_p_value=adjusted, verdict=verdict)


def _pair(before: Days, after: Days) -> Comparison:
    if not (len(before) and len(after)):
        return Comparison(len(before), len(after))
    wear = [days.observed_slots.mean(axis=0) for days in (before, after)]
    common = np.minimum(*wear)
    if common.sum() < 0.5 * min(each.sum() for each in wear):
        return Comparison(len(before), len(after), verdict=Verdict.NOT_COMPARABLE)
    one, other = _series(before, common), _series(after, common)
    low, high = (float(each.weights @ each.values) for each in (one, other))
    differ = bool(common.sum() < 0.75 * max(each.sum() for each in wear))
    counts = len(one.values), len(other.values)
    result = Comparison(*counts, low, high, high - low, hours_differ=differ)
    if min(counts) < LEAST_DAYS:
        return result
    interval, p_value = interval_and_p(high - low, uncertainty_of_difference(one, other))
    return replace(result, interval=interval, p_value=p_value)


def _series(days: Days, common: Floats) -> Series:
    observed = days.observed_slots.sum(axis=0)
    rates = share(days.movement_slots.sum(axis=0), observed)
    mix = common / common.sum()
    per_slot = share(mix, observed)
    weights = days.observed_slots @ per_slot
    surplus = (days.movement_slots - days.observed_slots * rates) @ per_slot
    used = weights > 0
    values = 100 * (mix @ rates + surplus[used] / weights[used])
    return Series(days.ordinals[used], values, weights[used], 0.01)
