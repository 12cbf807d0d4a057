from dataclasses import dataclass

import numpy as np

from motion._signals import US_PER_S, Acceleration, Floats
from motion.falls._interface import Fall
from motion.falls._timing import even_offsets_s

_BEFORE_S, _AFTER_S = 10, 20


@dataclass(frozen=True)
class Trace:
    """The samples around a fall. `offsets_s` is 0 at the impact."""

    offsets_s: Floats
    xyz_g: Floats


def trace_around(signal: Acceleration, fall: Fall) -> Trace:
    impact_us = signal.times_us[0] + round(fall.offset_s * US_PER_S)
    window_us = impact_us + np.array([-_BEFORE_S, _AFTER_S]) * US_PER_S
    low, high = np.searchsorted(signal.times_us, window_us).tolist()
    offsets_s = [
        even_offsets_s(signal, slice(max(part.start, low), min(part.stop, high)))
        for part in signal.stretches
        if part.start < high and part.stop > low
    ]
    return Trace(np.concatenate(offsets_s) - fall.offset_s, signal.xyz_g[:, low:high].copy())
