"""Drift over weeks, which the likeness of neighbouring days does not foretell."""

import numpy as np

from motion.comparison._likeness import Series
from motion.comparison._student import Uncertainty

_WAVES = np.arange(1, 4)[:, None]
_LEAST_DAYS = 21
# Chance alone seldom makes the waves this much stronger than the likeness foretells.
_TELLING = 2


def with_drift(uncertainty: Uncertainty, *periods: Series) -> Uncertainty:
    """The uncertainty of a difference, widened where the level wanders within long periods."""
    variances = [_slow_variance(p) if len(p.values) >= _LEAST_DAYS else 0.0 for p in periods]
    total = sum(variances)
    if total <= _TELLING * uncertainty.variance:
        return uncertainty
    freedom = len(_WAVES) * total**2 / sum(each**2 for each in variances)
    return Uncertainty(total, freedom, variances[0] / total)


def _slow_variance(series: Series) -> float:
    """The slowest cosines through a period vary about as much as its mean does."""
    places = series.weights.cumsum() - series.weights / 2
    waves = np.cos(np.pi * _WAVES * places) @ (series.weights * (series.values - series.mean))
    return 2 * float(waves @ waves) / len(waves)
