"""A mean with its interval, over one person's days or over people."""

from dataclasses import dataclass

import numpy as np

from motion._signals import Floats, Ints
from motion.comparison._days import LEAST_DAYS
from motion.comparison._likeness import Series, uncertainty_of_mean
from motion.comparison._student import Uncertainty, interval_and_p

_LEAST_PEOPLE = 3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Estimate:
    """Too few values, or values that are all the same, give no interval and no p-value."""

    count: int
    mean: float | None
    interval: tuple[float, float] | None = None
    p_value: float | None = None


def mean_over_days(ordinals: Ints, values: Floats) -> Estimate:
    """One value a day, in ascending order of days. NaN stands for a missing value."""
    known = np.isfinite(values)
    ordinals, values = ordinals[known], values[known]
    if (ordinals[1:] <= ordinals[:-1]).any():
        raise ValueError("The days must be in ascending order, each once.")
    count = len(values)
    if count < LEAST_DAYS or not _varies(values):
        return _bare(values)
    weights = np.full(count, 1 / count)
    return _tested(values, uncertainty_of_mean(Series(ordinals, values, weights, 0.0)))


def mean_over_people(values: Floats) -> Estimate:
    """One value a person, by Student's t. NaN stands for a missing value."""
    values = values[np.isfinite(values)]
    count = len(values)
    if count < _LEAST_PEOPLE or not _varies(values):
        return _bare(values)
    return _tested(values, Uncertainty(float(values.var(ddof=1)) / count, count - 1))


def _varies(values: Floats) -> bool:
    low, high = float(values.min()), float(values.max())
    return high - low > _ROUNDING * max(abs(low), abs(high), 1)


def _bare(values: Floats) -> Estimate:
    return Estimate(len(values), float(values.mean()) if len(values) else None)


def _tested(values: Floats, uncertainty: Uncertainty) -> Estimate:
    mean = float(values.sum()) / len(values)
    return Estimate(len(values), mean, *interval_and_p(mean, uncertainty))
