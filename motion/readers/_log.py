"""The stages of reading, from text to a signal in time order."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import IO

import numpy as np

from motion._errors import LogError, MissingDetail
from motion._signals import (
    COUNT_PERIOD_S,
    GAP_US,
    MAX_COUNT,
    US_PER_S,
    Acceleration,
    Counts,
    Floats,
    Ints,
    to_unix_us,
)
from motion.readers._layout import find_layout
from motion.readers._table import Table, read_table
from motion.readers._text import read_text
from motion.readers._times import read_times
from motion.readers._units import UNITS, find_scale

_RATES_HZ = (0.5, 5000)
_LARGEST_G = 500
_LONGEST_US = 10 * 366 * 86_400 * US_PER_S


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a log may leave unsaid. `zone` is that of times, and of a `start`, without an offset."""

    zone: tzinfo = UTC
    start: datetime | None = None
    rate_hz: float | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not _RATES_HZ[0] <= self.rate_hz <= _RATES_HZ[1]:
            raise ValueError("The rate must be between {} and {} Hz.".format(*_RATES_HZ))
        if self.units is not None and self.units not in UNITS:
            raise ValueError(f"The units must be one of {', '.join(UNITS)}.")
        if self.start is not None and not 1970 < self.start.year < 2100:
            raise ValueError("The start must be between 1971 and 2100.")


@dataclass(frozen=True)
class Log:
    """A signal and how it was read. Without a clock, its times count from the first row."""

    signal: Acceleration | Counts
    units: str
    has_clock: bool
    warnings: list[str]


def read_log(
    source: IO[bytes],
    options: ReadOptions,
    *,
    progress: Callable[[float], None] = lambda share: None,
) -> Log:
    warnings: list[str] = []
    data = read_text(source)
    layout = find_layout(data)
    progress(0.1)
    table = read_table(data, layout, warnings)
    del data
    progress(0.5)
    if "time" in table.cells:
        times_us, has_clock = read_times(table, options.zone, layout.elapsed_unit_us)
    elif options.rate_hz:
        times_us = np.rint(np.arange(len(table.lines)) * (US_PER_S / options.rate_hz)).astype(int)
        has_clock = False
    else:
        raise MissingDetail("The log has no time column. Give its sampling rate.", detail="rate")
    if np.ptp(times_us) > _LONGEST_US:
        strays = np.abs(times_us - np.median(times_us))
        cause = "This time is years away from the rest of the log. Check the band's clock."
        raise LogError(cause, line=int(table.lines[strays.argmax()]))
    if options.start and has_clock:
        warnings.append("The log has its own clock, so the start that was given is not used.")
    elif options.start:
        start = options.start.replace(tzinfo=options.start.tzinfo or options.zone)
        times_us, has_clock = times_us + to_unix_us(start), True
    progress(0.7)
    signal: Acceleration | Counts
    if "count" in table.cells:
        signal, units = _counts(table, times_us, warnings), "movement_count"
    else:
        signal, units = _acceleration(table, times_us, options.units, warnings)
    if not has_clock and signal.times_us[0]:
        signal.times_us[:] -= signal.times_us[0]
    return Log(signal, units, has_clock, warnings)


def _counts(table: Table, times_us: Ints, warnings: list[str]) -> Counts:
    counts = table.numbers("count")
    table.refuse_first(
        (counts < 0) | (counts > MAX_COUNT) | (counts != np.floor(counts)),
        "count",
        f"is not a movement count, which is a whole number from 0 to {MAX_COUNT}.",
    )
    rows = np.unique(np.stack([times_us, counts.astype(np.int64)], axis=1), axis=0)
    steps_s = np.diff(np.unique(rows[:, 0])) / US_PER_S
    if len(steps_s) and np.median(steps_s) < 0.9 * COUNT_PERIOD_S:
        raise LogError(
            f"The rows are {np.median(steps_s):g} s apart. A RockBand count covers 5 minutes."
        )
    if len(steps_s) + 1 < len(rows):
        warnings.append("Some times have two different counts. The higher one is used.")
    return Counts(rows[:, 0].copy(), rows[:, 1].copy())


def _acceleration(
    table: Table, times_us: Ints, stated_units: str | None, warnings: list[str]
) -> tuple[Acceleration, str]:
    xyz = np.stack([table.numbers(axis) for axis in "xyz"])
    _refuse_above(table, xyz, 1e9)  # in any unit, before squaring overflows
    # A sleeping device writes zeros. They are neither free fall nor an observation.
    awake = xyz.any(axis=0)
    if not awake.any():
        raise LogError("Every sample is zero: the band recorded nothing.")
    kept = slice(None) if awake.all() else awake
    raw = Acceleration(*_in_time_order(times_us[kept], xyz[:, kept]))
    units, one_g = find_scale(raw.xyz_g, _checked_rate_hz(raw), stated_units, warnings)
    _refuse_above(table, xyz, _LARGEST_G * one_g)
    if not awake.all():
        warnings.append(f"Rows of all zeros were left out as not observed: {(~awake).sum():,}.")
    return Acceleration(raw.times_us, raw.xyz_g / one_g), units


def _refuse_above(table: Table, xyz: Floats, largest: float) -> None:
    for axis, values in zip("xyz", xyz, strict=True):
        table.refuse_first(np.abs(values) > largest, axis, "is more than a band can measure.")


def _in_time_order(times_us: Ints, xyz: Floats) -> tuple[Ints, Floats]:
    steps_us = np.diff(times_us)
    if (steps_us >= 0).all():
        return times_us, xyz
    if (steps_us <= 0).all():
        return times_us[::-1].copy(), xyz[:, ::-1]
    order = np.argsort(times_us, kind="stable")
    times_us, xyz = times_us[order], xyz[:, order]
    # Sorting brings a stretch that was sent twice next to its copy.
    repeats = (np.diff(times_us) == 0) & (np.diff(xyz, axis=1) == 0).all(axis=0)
    kept = np.concatenate([[True], ~repeats])
    return times_us[kept], xyz[:, kept]


def _checked_rate_hz(signal: Acceleration) -> float:
    steps_us = np.diff(signal.times_us)
    if not len(steps_us):
        raise LogError("The log has only one sample.")
    steps_us = steps_us[steps_us > 0]
    if len(steps_us) and np.median(steps_us) > GAP_US:
        raise LogError(
            f"The times advance in steps of {np.median(steps_us) / US_PER_S:g} s, too coarse for "
            "acceleration. If they are milliseconds, name the column time_ms."
        )
    if signal.rate_hz is None or signal.rate_hz > _RATES_HZ[1]:
        raise LogError("The times hardly advance from row to row. Check the time column.")
    return signal.rate_hz
