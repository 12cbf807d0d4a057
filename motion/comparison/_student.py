"""Intervals and p-values from Student's t."""

from dataclasses import dataclass

ALPHA = 0.05


@dataclass(frozen=True)
class Uncertainty:
    variance: float
    degrees_of_freedom: float
    # Of a difference: the share of the variance that comes from the first of its two means.
    first_share: float = 0.5


def interval_and_p(value: float, uncertainty: Uncertainty) -> tuple[tuple[float, float], float]:
    """The 95% interval of `value`, and the two-sided p-value against zero."""
    error, freedom = uncertainty.variance**0.5, uncertainty.degrees_of_freedom
    margin = error * critical_errors(freedom)
    return (value - margin, value + margin), p_of(abs(value) / error, freedom)


def critical_errors(freedom: float) -> float:
    """The standard errors on either side of a 95% interval."""
    from scipy.special import stdtrit  # importing it takes longer than analysing a short log

    return float(stdtrit(freedom, 1 - ALPHA / 2))


def p_of(errors: float, freedom: float) -> float:
    from scipy.special import stdtr

    return 2 * float(stdtr(freedom, -errors))


def holm(p_values: list[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays at ALPHA."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        adjusted[index] = min(highest, 1.0)
    return adjusted
