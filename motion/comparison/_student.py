"""Intervals and p-values from Student's t."""

from dataclasses import dataclass

ALPHA = 0.05


@dataclass(frozen=True)
class Uncertainty:
    variance: float
    degrees_of_freedom: float


def interval_and_p(value: float, uncertainty: Uncertainty) -> tuple[tuple[float, float], float]:
    """The 95% interval of `value`, and the two-sided p-value against zero."""
    # Importing SciPy takes longer than analysing a short log.
    from scipy.special import stdtr, stdtrit

    error, freedom = uncertainty.variance**0.5, uncertainty.degrees_of_freedom
    margin = error * float(stdtrit(freedom, 1 - ALPHA / 2))
    return (value - margin, value + margin), 2 * float(stdtr(freedom, -abs(value) / error))


def holm(p_values: list[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays at ALPHA."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted
