"""The uncertainty of a mean over days, where days that are close in the calendar are alike.

The likeness is the correlation of one day with the next. A few days say little about it, so the
variance is worked out for each candidate, and these are weighed by a prior and by their fit.
"""

from dataclasses import dataclass, replace

import numpy as np

from motion._signals import Floats, Ints
from motion.comparison._student import Uncertainty

_LIKENESS = np.arange(10) / 10
# Days this far apart count as unrelated.
_LONGEST_LAG = 48
_LAGS = np.arange(_LONGEST_LAG + 1)
_POWERS = _LIKENESS[:, None] ** _LAGS * (_LAGS < _LONGEST_LAG)
_SLOWEST_FADING = 0.8

# The prior is cautious, and relaxes to no likeness as noise within the day explains the spread.
_PRIOR_CENTRE, _PRIOR_WIDTH = 0.5, 0.25
_ALL_NOISE = 0.7
_LEARNING_DAYS = 30


@dataclass(frozen=True)
class Series:
    """Daily values, with weights that sum to one.

    `least_variance` is the least that a day can have, and `noise_variance` the part of it that
    is known to arise within the day.
    """

    ordinals: Ints
    values: Floats
    weights: Floats
    least_variance: float = 0.0
    noise_variance: float = 0.0

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)


@dataclass(frozen=True)
class _Fit:
    """`log_likelihood` and `day_variance` have one entry for each candidate likeness."""

    ordinals: Ints
    loads: Floats
    log_likelihood: Floats
    day_variance: Floats

    @property
    def freedom(self) -> int:
        return len(self.ordinals) - 1

    def variance_of_mean(self, correlations: Floats) -> Floats:
        gaps = np.minimum(self.ordinals[1:] - self.ordinals[:-1], _LONGEST_LAG)
        places = np.concatenate(([0], gaps.cumsum()))
        calendar = np.bincount(places, self.loads, places[-1] + _LONGEST_LAG + 1)
        by_lag = np.correlate(calendar, calendar[:-_LONGEST_LAG])
        variance: Floats = self.day_variance * (2 * (correlations @ by_lag) - by_lag[0])
        return variance


def uncertainty_of_mean(series: Series) -> Uncertainty:
    fit = _fit(series)
    variances = fit.variance_of_mean(_POWERS)
    return _weighed(fit.log_likelihood, variances, 1 / fit.freedom, 0.0, fit.freedom)


def uncertainty_of_difference(one: Series, other: Series) -> Uncertainty:
    """Each period has its own variance; the likeness is the person's."""
    early, late = sorted((_fit(one), _fit(other)), key=lambda fit: int(fit.ordinals[0]))
    noise_share = (one.noise_variance + other.noise_variance) / float(
        early.day_variance[0] + late.day_variance[0]
    )
    correlations = _correlations(noise_share)
    first, second = early.variance_of_mean(correlations), late.variance_of_mean(correlations)
    welch = (first**2 / early.freedom + second**2 / late.freedom) / (first + second) ** 2
    variances = first + second - 2 * _covariance(early, late, correlations)
    log_likelihood = early.log_likelihood + late.log_likelihood
    found = _weighed(log_likelihood, variances, welch, noise_share, early.freedom + late.freedom)
    early_share = float(np.median(first / (first + second)))
    is_in_order = one.ordinals[0] <= other.ordinals[0]
    return replace(found, first_share=early_share if is_in_order else 1 - early_share)


def _fit(series: Series) -> _Fit:
    """The restricted likelihood of a first-order autoregression with gaps and an unknown mean."""
    count = len(series.values)
    # Half of a usual day's variance is taken to be noise that grows as the wear shrinks.
    scales = np.sqrt(0.5 + 0.5 / (count * series.weights))
    level = 1 / scales
    centred = (series.values - series.mean) * level
    carried = _POWERS.take(series.ordinals[1:] - series.ordinals[:-1], axis=1, mode="clip")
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
    return _Fit(series.ordinals, series.weights * scales, log_likelihood, variance)


def _correlations(noise_share: float) -> Floats:
    """By candidate and lag. Noise weakens the likeness at every lag, but does not make it fade."""
    fading = np.minimum(_LIKENESS / max(1 - noise_share, 0.3), _SLOWEST_FADING)
    correlations = np.ones_like(_POWERS)
    correlations[:, 1:] = _LIKENESS[:, None] * np.maximum(fading, _LIKENESS)[:, None] ** _LAGS[:-1]
    correlations[:, -1] = 0
    return correlations


def _covariance(early: _Fit, late: _Fit, correlations: Floats) -> Floats | float:
    """The days on either side of the change are alike too, which steadies the difference."""
    lags = late.ordinals[:_LONGEST_LAG] - early.ordinals[-_LONGEST_LAG:, None]
    if not 0 < lags[-1, 0] < _LONGEST_LAG:
        return 0.0
    loads = late.loads[:_LONGEST_LAG] * early.loads[-_LONGEST_LAG:, None]
    by_lag = np.bincount(np.minimum(lags, _LONGEST_LAG).ravel(), loads.ravel(), len(_LAGS))
    covariance: Floats = np.sqrt(early.day_variance * late.day_variance) * (correlations @ by_lag)
    return covariance


def _weighed(
    log_likelihood: Floats,
    variances: Floats,
    per_freedom: Floats | float,
    noise_share: float,
    freedom: int,
) -> Uncertainty:
    centre = _PRIOR_CENTRE * max(1 - noise_share / _ALL_NOISE, 0)
    log_belief = log_likelihood - ((_LIKENESS - centre) / _PRIOR_WIDTH) ** 2 / 2
    belief = np.exp(log_belief - log_belief.max())
    belief /= belief.sum()
    logs = np.log(variances)
    log_variance = belief @ logs
    # The logarithm of a variance with f degrees of freedom has a variance of about 2 / f. Doubt
    # about the likeness counts as far as the days, not the cautious prior, have settled it.
    doubt = freedom / (freedom + _LEARNING_DAYS) * (logs - log_variance) ** 2 / 2
    return Uncertainty(float(np.exp(log_variance)), float(1 / (belief @ (per_freedom + doubt))))
