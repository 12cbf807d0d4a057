"""The rule of Liu et al. (2020): imbalance, bump, damping and recovery, in that order."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from motion._signals import Acceleration, Flags, Floats, Ints, true_runs
from motion.falls._interface import Fall, one_per_fall
from motion.falls._timing import even_stretches


@dataclass(frozen=True, kw_only=True)
class FourPhaseThresholds:
    """The defaults are the published values. All levels apply to the magnitude."""

    imbalance_below_g: float = 0.5
    imbalance_s: float = 0.2
    bump_above_g: float = 3.0
    bump_rise_s: float = 0.2
    bump_fall_s: float = 0.1
    damping_s: float = 1.0
    still_within_g: float = 0.1
    recovery_s: float = 20.0
    still_s: float = 10.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 < value < math.inf:
                raise ValueError(f"The threshold {name} must be a number above 0.")
        if self.imbalance_below_g >= self.bump_above_g:
            raise ValueError("The bump level must be above the imbalance level.")
        if self.still_s >= self.recovery_s:
            raise ValueError("The time lying still must be shorter than the recovery period.")


class FourPhaseDetector:
    name = "four-phase"

    def __init__(self, thresholds: FourPhaseThresholds | None = None) -> None:
        self.thresholds = thresholds or FourPhaseThresholds()

    @property
    def version(self) -> str:
        values = [float(value) for value in asdict(self.thresholds).values()]
        return hashlib.sha256(repr(values).encode()).hexdigest()[:12]

    def detect(self, signal: Acceleration) -> list[Fall]:
        return one_per_fall(
            fall
            for part, offsets_s in even_stretches(signal)
            for fall in self._falls_in(offsets_s, signal.magnitude_g[part])
        )

    def _falls_in(self, times_s: Floats, magnitude_g: Floats) -> Iterator[Fall]:
        rule = self.thresholds
        bump_starts, bump_stops = true_runs(magnitude_g > rule.bump_above_g)
        starts, stops = true_runs(magnitude_g < rule.imbalance_below_g)
        imbalances_s = _lengths_s(times_s, starts, stops)
        for i in np.flatnonzero(_exceeds(imbalances_s, rule.imbalance_s)):
            bump = np.searchsorted(bump_starts, stops[i])
            if bump == len(bump_starts) or bump_stops[bump] == len(times_s):
                return
            begin, end = bump_starts[bump], bump_stops[bump]
            peak = begin + magnitude_g[begin:end].argmax()
            rise_s, fall_s = times_s[peak] - times_s[stops[i]], times_s[end] - times_s[peak]
            if not (_exceeds(rule.bump_rise_s, rise_s) and _exceeds(rule.bump_fall_s, fall_s)):
                continue
            damped, recovered = np.searchsorted(
                times_s, times_s[end] + np.cumsum([rule.damping_s, rule.recovery_s])
            )
            if (magnitude_g[end:damped] >= magnitude_g[peak]).any():
                continue
            at_rest = np.abs(magnitude_g[damped:recovered] - 1) < rule.still_within_g
            still_s = _lengths_s(times_s[damped:], *true_runs(at_rest)).max(initial=0)
            if _exceeds(still_s, rule.still_s):
                reason = (
                    f"The wrist dropped for {imbalances_s[i]:.1f} s, struck at "
                    f"{magnitude_g[peak]:.1f} g, and then lay still for {still_s:.0f} s."
                )
                yield Fall(float(times_s[peak]), 1.0, float(magnitude_g[peak]), reason)


def _lengths_s(times_s: Floats, starts: Ints, stops: Ints) -> Floats:
    return np.asarray(times_s[np.minimum(stops, len(times_s) - 1)] - times_s[starts])


def _exceeds(longer_s: Floats | float, shorter_s: float) -> Flags:
    """Whole numbers of samples often equal a threshold, where rounding must not decide."""
    return np.asarray(longer_s > shorter_s + 1e-7)
