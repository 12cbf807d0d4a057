"""A log's acceleration in g and in time order, a piece at a time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from motion._errors import LogError
from motion._signals import GAP_US, US_PER_S, Acceleration, Flags, Floats
from motion.readers._blocks import Reading
from motion.readers._limits import RATES_HZ
from motion.readers._scale.calibration import calibrate, check_range
from motion.readers._scale.units import find_scale
from motion.readers._spool import Held
from motion.readers._time.clock import Clock
from motion.readers._time.order import in_time_order, sort_each
from motion.readers._time.spread import is_coarse, spread

_LARGEST_G = 500


class Samples:
    def __init__(self, blocks: list[Held], clock: Clock, reading: Reading) -> None:
        self._blocks, self._clock, self._warnings = blocks, clock, reading.warnings
        self.rows = sum(block.size for block in blocks)
        if self.rows < 2:
            raise LogError("The log has only one sample.")
        self._pace, rate_hz = clock.pace, US_PER_S / clock.pace.step
        if is_coarse(self._pace):
            rate_hz = self._note_coarse(reading)
        if rate_hz > 1.1 * RATES_HZ[1]:
            raise LogError("The times hardly advance from row to row. Check the time column.")
        sort_each(blocks)
        scale = find_scale(blocks, rate_hz, reading)
        if rate_hz * GAP_US < US_PER_S:
            raise LogError(
                f"The times advance in steps of {1 / rate_hz:g} s, too coarse for acceleration."
            )
        self.units, self._one_g = scale.units, scale.one_g
        self._calibration = calibrate(scale.rests_g, reading.warnings)
        check_range(blocks, scale.one_g, reading.range_g, reading.warnings)
        largest = max(max(-block.lowest.min(), block.highest.max()) for block in blocks)
        self._has_absurd = largest > _LARGEST_G * scale.one_g

    def __iter__(self) -> Iterator[Acceleration]:
        """Once only. The warnings are complete when it ends."""
        pieces = in_time_order(self._blocks)
        asleep = absurd = 0
        first_us = 0 if self._clock.is_known else None
        for times_us, xyz in spread(pieces, self._pace) if is_coarse(self._pace) else pieces:
            if self._one_g != 1:
                xyz /= self._one_g
            # A sleeping device writes zeros. They are neither free fall nor an observation.
            is_left_out = _are_zeros(xyz)
            asleep += int(np.count_nonzero(is_left_out))
            if self._has_absurd:
                is_absurd = (np.abs(xyz) > _LARGEST_G).any(axis=0)
                absurd, is_left_out = absurd + int(is_absurd.sum()), is_left_out | is_absurd
            if is_left_out.any():
                times_us, xyz = times_us[~is_left_out], xyz.compress(~is_left_out, axis=1)
            if len(times_us):
                first_us = int(times_us[0]) if first_us is None else first_us
                xyz = self._calibration.applied(xyz) if self._calibration else xyz
                yield Acceleration(times_us - first_us if first_us else times_us, xyz)
        if asleep:
            self._warnings.append(f"Rows of all zeros were left out as not observed: {asleep:,}.")
        if absurd:
            self._warnings.append(f"Rows beyond what a band can measure were left out: {absurd:,}.")

    def _note_coarse(self, reading: Reading) -> float:
        tick_s = self._pace.tick / US_PER_S
        if stated_hz := reading.stated_rate_hz:
            self._pace = replace(self._pace, rows_per_stamp=max(stated_hz * tick_s, 1.01))
        if self._pace.tick > GAP_US:
            reading.warnings.append(
                f"The times advance only every {tick_s:.0f} s, so the rows were spread evenly "
                "between them. A shorter gap than that cannot be seen."
            )
        return self._pace.rows_per_stamp / tick_s


def _are_zeros(xyz: Floats) -> Flags:
    are_zeros: Flags = xyz[0] == 0
    for axis in xyz[1:]:
        if are_zeros.any():
            are_zeros &= axis == 0
    return are_zeros
