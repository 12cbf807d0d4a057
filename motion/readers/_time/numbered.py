"""Times that are plain numbers: Unix time, a spreadsheet's days, or time since some start."""

import math
from typing import NamedTuple

import numpy as np

from motion._errors import LogError
from motion._signals import GAP_US, US_PER_DAY, US_PER_S
from motion.readers._blocks import Reading, Stamps
from motion.readers._spool import Held
from motion.readers._time.pace import Pace, pace_of


class _Scale(NamedTuple):
    name: str
    unit_us: float
    # The number that stands for the start of 1970.
    origin: float = 0
    kind: Stamps = Stamps.UTC


_UNITS = [
    _Scale("seconds", 1e6),
    _Scale("milliseconds", 1e3),
    _Scale("microseconds", 1.0),
    _Scale("nanoseconds", 1e-3),
]
_SERIAL_DAYS = [
    _Scale("Excel's days", US_PER_DAY, 25_569, Stamps.WALL),
    _Scale("MATLAB's days", US_PER_DAY, 719_529, Stamps.WALL),
]
# From 1973, since anything less is as likely the time since a start, to the year 2200.
_CLOCK_US = (1e14, 7.3e15)
# From 2010 to 2040.
_RECENT_US = (1.26e15, 2.2e15)
_MOST_WILD = 3
_SHORTEST_STEP_US = 200
_USUAL_STEP_US = 20_000


def read_numbers(blocks: list[Held], reading: Reading, step_s: float | None) -> None:
    pace, least = pace_of(blocks), min(block.least for block in blocks)
    scale = _clock(pace.typical_stamp, least, pace, reading, step_s)
    # A clock that was reset may show the true time only in the lesser part of the log.
    if not scale and (latest := _latest(blocks)) > 100 * abs(pace.typical_stamp):
        scale = _clock(latest, latest, pace, reading, step_s)
    if not scale:
        scale = _elapsed(pace, reading, step_s)
        is_wild = (pace.typical_stamp - least) * scale.unit_us > _CLOCK_US[0]
        scale = scale._replace(origin=pace.typical_stamp if is_wild else least, kind=Stamps.ROW)
    for block in blocks:
        times_us = (block.stamps() - scale.origin) * scale.unit_us
        if scale in _SERIAL_DAYS:
            times_us = times_us.round(-3)  # so large a number of days holds no finer time
        block.restamp(
            np.rint(times_us).clip(-_CLOCK_US[1], _CLOCK_US[1]).astype(np.int64), scale.kind
        )


def _latest(blocks: list[Held]) -> float:
    """The largest stamp but for a few wild ones."""
    stamps = np.sort(max(blocks, key=lambda block: block.most).stamps())
    return float(stamps[-min(_MOST_WILD + 1, len(stamps))])


def _clock(
    stamp: float, least: float, pace: Pace, reading: Reading, step_s: float | None
) -> _Scale | None:
    """The time since a phone was started can be as large as a Unix time in coarser units."""
    longest_us = 30 * step_s * US_PER_S if step_s else GAP_US
    for scale in _UNITS:
        time_us, step_us = stamp * scale.unit_us, pace.step * scale.unit_us
        if not _CLOCK_US[0] <= time_us < _CLOCK_US[1]:
            continue
        if step_us <= longest_us or pace.tick * scale.unit_us <= longest_us / 10:
            return scale
        # Rows this far apart are sparse counts, or a vendor's epochs.
        is_recent = _RECENT_US[0] <= time_us < _RECENT_US[1] and least > stamp / 2
        is_epochs = time_us % US_PER_S == 0 and not reading.options.rate_hz
        if is_recent and (step_s or is_epochs) and reading.time_unit_us in (None, scale.unit_us):
            return scale
    for scale in _SERIAL_DAYS:
        is_date = 1e15 <= (pace.typical_stamp - scale.origin) * scale.unit_us < _CLOCK_US[1]
        if is_date and 0 < pace.step < (1 if step_s else _SHORTEST_STEP_US / US_PER_S):
            return scale
    return None


def _elapsed(pace: Pace, reading: Reading, step_s: float | None) -> _Scale:
    if reading.time_unit_us:
        return _Scale("", reading.time_unit_us)
    if not pace.step or pace.step * US_PER_S <= (30 * step_s * US_PER_S if step_s else GAP_US):
        return _UNITS[0]
    rate_hz = reading.options.rate_hz
    usual_us = step_s * US_PER_S if step_s else US_PER_S / rate_hz if rate_hz else _USUAL_STEP_US
    scale = min(_UNITS[1:], key=lambda each: abs(math.log(pace.step * each.unit_us / usual_us)))
    # Rows 5 or 60 apart could be a vendor's epochs, which the check of the values then names.
    if not usual_us / 25 <= pace.step * scale.unit_us <= 25 * usual_us:
        raise LogError(
            f"The times advance in steps of {pace.step:g}, in no unit that the file names. "
            "Name the column time_s, time_ms, time_us or time_ns."
        )
    reading.warnings.append(
        f"The times were read as {scale.name}, since they are {pace.step:.3g} apart."
    )
    return scale
