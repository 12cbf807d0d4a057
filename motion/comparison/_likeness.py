"""The uncertainty of a mean over days, where days that are close in the calendar are alike.

Days `k` apart correlate by `likeness ** k`. A few days say little about the likeness, so the
variance is worked out for each candidate, and these are weighed by how well they fit the days.
Their disagreement costs degrees of freedom.
"""

from dataclasses import dataclass

import numpy as np

from motion._signals import Floats, Ints
from motion.comparison._student import Uncertainty

_LIKENESS = np.array([0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
_LOG_PRIOR = np.log([1, 1, 1, 1, 1, 1, 0.5, 0.2, 0.05, 0.01])
# Days further apart than this count as unrelated.
_LONGEST_LAG = 64
_POWERS = _LIKENESS[:, None] ** np.arange(_LONGEST_LAG + 1)
_POWERS[:, -1] = 0


@dataclass(frozen=True)
class Series:
    """Daily values, with weights that sum to one and the least variance that a day can have."""

    ordinals: Ints
    values: Floats
    weights: Floats
    least_variance: float


@dataclass(frozen=True)
class _Fit:
    """Each array has one entry for each candidate likeness."""

    log_likelihood: Floats
    variance: Floats
    loads: Floats
    sigma: Floats
    freedom: int


def uncertainty_of_mean(series: Series) -> Uncertainty:
    fit = _fit(series)
    return _weighed(fit.log_likelihood, fit.variance, 1 / fit.freedom)


def uncertainty_of_difference(one: Series, other: Series) -> Uncertainty:
    """Each period has its own variance; the likeness is the person's."""
    if one.ordinals[0] > other.ordinals[0]:
        one, other = other, one
    early, late = _fit(one), _fit(other)
    total = early.variance + late.variance
    welch = (early.variance**2 / early.freedom + late.variance**2 / late.freedom) / total**2
    if (edge := one.ordinals[-1]) < other.ordinals[0]:
        # The days on either side of the change are alike too, which steadies the difference.
        ending = early.sigma * (_alike(edge - one.ordinals) @ early.loads)
        beginning = late.sigma * (_alike(other.ordinals - edge) @ late.loads)
        total = total - 2 * ending * beginning
    return _weighed(early.log_likelihood + late.log_likelihood, total, welch)


def _alike(lags: Ints) -> Floats:
    return _POWERS.take(lags, axis=1, mode="clip")


def _fit(series: Series) -> _Fit:
    """The restricted likelihood of a first-order autoregression with gaps and an unknown mean."""
    count = len(series.values)
    # Half of a usual day's variance is taken to be noise that grows as the wear shrinks.
    scales = np.sqrt(0.5 + 0.5 / (count * series.weights))
    level = 1 / scales
    centred = (series.values - series.weights @ series.values) * level
    gaps = series.ordinals[1:] - series.ordinals[:-1]
    carried = _alike(gaps)
    precision = 1 / (1 - carried * carried)
    new, new_level = centred[1:] - carried * centred[:-1], level[1:] - carried * level[:-1]
    weighted_level = precision * new_level
    information = level[0] ** 2 + np.vecdot(weighted_level, new_level)
    offset = level[0] * centred[0] + np.vecdot(weighted_level, new)
    squares = centred[0] ** 2 + np.vecdot(precision * new, new) - offset**2 / information
    variance = np.maximum(squares / (count - 1), series.least_variance)
    log_likelihood = 0.5 * (
        np.log(precision).sum(axis=1) - np.log(information) - (count - 1) * np.log(variance)
    )
    loads = series.weights * scales
    return _Fit(log_likelihood, variance * _spread(gaps, loads), loads, variance**0.5, count - 1)


def _spread(gaps: Ints, loads: Floats) -> Floats:
    """The variance of the sum of `loads` times days of unit variance."""
    places = np.concatenate(([0], np.minimum(gaps, _LONGEST_LAG).cumsum()))
    calendar = np.bincount(places, loads, places[-1] + _LONGEST_LAG + 1)
    by_lag = np.correlate(calendar, calendar[:-_LONGEST_LAG])
    spread: Floats = 2 * (_POWERS @ by_lag) - by_lag[0]
    return spread


def _weighed(log_likelihood: Floats, variances: Floats, per_freedom: Floats | float) -> Uncertainty:
    log_belief = log_likelihood + _LOG_PRIOR
    belief = np.exp(log_belief - log_belief.max())
    belief /= belief.sum()
    logs = np.log(variances)
    centre = belief @ logs
    # The logarithm of a variance with f degrees of freedom has a variance of about 2 / f.
    freedom = 1 / (belief @ (per_freedom + (logs - centre) ** 2 / 2))
    return Uncertainty(float(np.exp(centre)), float(freedom))
