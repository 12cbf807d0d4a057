"""How a person's 5-minute values are spread, and how often they rest."""

from dataclasses import dataclass

import numpy as np

from analytics.bins import ZERO_ZONE_PERCENT, Values

# With no rest among 200 values, the true share is under 2%. Liu et al. (2020) saw 3% to 14%.
LEAST_VALUES = 200
LEAST_DAYS_OF_VALUES = 3
NEVER_RESTS_SHARE = 0.01


@dataclass(frozen=True)
class ZeroZone:
    """The share of `n` 5-minute values that are under 5%."""

    n: int
    share: float | None
    too_few: bool
    never_rests: bool


@dataclass(frozen=True)
class Bar:
    """From `from_percent` up to, but not including, `to_percent`. The last includes 100."""

    from_percent: int
    to_percent: int
    count: int
    share: float


@dataclass(frozen=True)
class Histogram:
    days: int
    zero_zone: ZeroZone
    bars: list[Bar]


def zero_zone(n: int, resting: int, days: int) -> ZeroZone:
    too_few = n < LEAST_VALUES or days < LEAST_DAYS_OF_VALUES
    never_rests = not too_few and resting < NEVER_RESTS_SHARE * n
    return ZeroZone(n, resting / n if n else None, too_few, never_rests)


def histogram_of(values: Values) -> Histogram:
    n, days = len(values.percent), len(np.unique(values.ordinals))
    edges = range(0, 101, ZERO_ZONE_PERCENT)
    counts = np.histogram(values.percent, edges)[0].tolist() if n else []
    bars = [Bar(edges[i], edges[i + 1], count, count / n) for i, count in enumerate(counts)]
    return Histogram(days, zero_zone(n, values.resting, days), bars)
