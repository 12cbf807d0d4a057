"""From a log's stamps to microseconds: since 1970 where it has a clock, else from its first row."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from motion._errors import LogError, MissingDetail
from motion._signals import COUNT_PERIOD_S, GAP_US, US_PER_DAY, US_PER_S, from_unix_us, to_unix_us
from motion.readers._blocks import Reading, Stamps
from motion.readers._limits import MAX_SPAN_DAYS, RATES_HZ
from motion.readers._spool import Held
from motion.readers._text.stamps import DAY_STRIDE_US
from motion.readers._time.bursts import has_long_bursts, stamp_bursts_alike
from motion.readers._time.dates import days_since_1970
from motion.readers._time.jumps import EARLIEST_US, mend_jumps
from motion.readers._time.numbered import read_numbers
from motion.readers._time.pace import Pace, is_newest_first, is_shuffled, pace_of
from motion.readers._time.spread import is_coarse
from motion.readers._time.zones import leave_wall_clock

# Any stamp beyond these is as wrong as they are, and they can still be shown as dates.
_DATES_US = (
    to_unix_us(datetime(100, 1, 1, tzinfo=UTC)),
    to_unix_us(datetime(9900, 1, 1, tzinfo=UTC)),
)
# More than a wrong time zone explains.
_FUTURE = timedelta(days=1)
# Part of a log that is less far ahead may follow a real gap.
_FAR_FUTURE = timedelta(days=5 * 365)
# Stamps cut to whole minutes can be spread over their minute.
_COARSEST_US = 90 * US_PER_S
_PERIODS_US = {Stamps.OF_DAY: US_PER_DAY, Stamps.OF_HOUR: 3600 * US_PER_S}


@dataclass(frozen=True)
class Clock:
    is_known: bool
    pace: Pace
    # Why the clock cannot be right, if it cannot.
    doubt: str = ""


def set_clock(blocks: list[Held], reading: Reading, *, is_counts: bool) -> Clock:
    """Restamps the blocks, and turns them round if the newest came first."""
    pace = _stamp(blocks, reading, is_counts)
    is_known = blocks[0].kind != Stamps.ROW
    if is_newest_first(blocks):
        pace = replace(pace, is_turned=True)
        blocks.reverse()
        for block in blocks:
            block.reverse()
    if not is_counts and is_coarse(pace) and is_shuffled(blocks):
        reading.warnings.append(
            "The rows are shuffled, and many share a time, so their order is lost and falls can "
            "be missed. Export them in the order in which they were recorded."
        )
    leave_wall_clock(blocks, reading)
    now = reading.options.received_at or datetime.now(UTC)
    sane_us = range(EARLIEST_US, to_unix_us(now + _FAR_FUTURE)) if is_known else None
    mend_jumps(blocks, pace, sane_us, reading.warnings, is_counts=is_counts)
    return _anchor(blocks, Clock(is_known, pace), reading, now)


def _stamp(blocks: list[Held], reading: Reading, is_counts: bool) -> Pace:
    if not is_counts and blocks[0].kind == Stamps.NUMBER and _counts_rows(blocks, reading):
        least = min(block.least for block in blocks)
        for block in blocks:
            block.restamp((block.stamps() - least).clip(0, 1e12).astype(np.int64), Stamps.ROW)
    to_microseconds(blocks, reading, step_s=COUNT_PERIOD_S if is_counts else None)
    for block in blocks:
        if block.least < _DATES_US[0] or block.most > _DATES_US[1]:
            block.restamp(block.stamps().clip(*_DATES_US))
    pace = pace_of(blocks, GAP_US)
    if is_counts:
        return pace
    if has_long_bursts(blocks, pace):
        stamp_bursts_alike(blocks)
        pace = pace_of(blocks, GAP_US)
    is_too_fast = 0 < pace.step * 1.1 * RATES_HZ[1] < US_PER_S
    if is_too_fast or (pace.rows_per_stamp > 1 and not 0 < pace.tick <= _COARSEST_US):
        _number_rows(blocks)
        _stamp_rows(blocks, reading, "The times hardly advance from row to row.")
        return pace_of(blocks, GAP_US)
    return pace


def _anchor(blocks: list[Held], clock: Clock, reading: Reading, now: datetime) -> Clock:
    """Moves the log to the start that was given, if it has no clock or one that cannot be right."""
    options, is_known, pace = reading.options, clock.is_known, clock.pace
    first_us, last_us = min(b.least for b in blocks), max(b.most for b in blocks)
    if last_us - first_us > MAX_SPAN_DAYS * US_PER_DAY:
        raise LogError("The log spans over ten years. Check the band's clock, or split the file.")
    doubt = _doubt(first_us, now) if is_known else ""
    if options.start and is_known and not doubt:
        reading.warnings.append(
            "The log has its own clock, so the start that was given is not used."
        )
    elif options.start:
        start = options.start.replace(tzinfo=options.start.tzinfo or options.zone)
        _shift(blocks, to_unix_us(start) - first_us)
        return Clock(True, pace)
    if not is_known and first_us and blocks[0].lowest.size == 1:
        _shift(blocks, -first_us)  # acceleration is counted from its first sample as it is read
    if is_known and not doubt and last_us > to_unix_us(now + _FUTURE):
        reading.warnings.append("The log ends in the future. Check the band's clock.")
    return Clock(is_known, pace, doubt)


def to_microseconds(blocks: list[Held], reading: Reading, step_s: float | None = None) -> None:
    """Leaves each block UTC, WALL, or ROW for elapsed time. `step_s` is the step to expect."""
    kind = blocks[0].kind
    if kind == Stamps.ROW:
        _stamp_rows(blocks, reading, "The log has no time column.")
    elif kind == Stamps.NUMBER:
        read_numbers(blocks, reading, step_s)
    elif kind in _PERIODS_US:
        _unwrap(blocks, _PERIODS_US[kind])
    elif dated := [block for block in blocks if block.kind == Stamps.DATED]:
        _read_dates(dated, reading)


def _counts_rows(blocks: list[Held], reading: Reading) -> bool:
    """A column that counts rows, where a rate was given for it."""
    if not reading.options.rate_hz or reading.time_unit_us:
        return False
    pace = pace_of(blocks)
    return pace.tick == 1 and pace.rows_per_stamp <= 2 and pace.typical_stamp < 1e8


def _number_rows(blocks: list[Held]) -> None:
    first = 0
    for block in blocks:
        block.restamp(np.arange(first, first + block.size), Stamps.ROW)
        first += block.size


def _stamp_rows(blocks: list[Held], reading: Reading, why: str) -> None:
    rate_hz = reading.stated_rate_hz
    if not rate_hz:
        raise MissingDetail(f"{why} Give its sampling rate.", detail="rate")
    kind, first_us = Stamps.ROW, 0
    if start := reading.start:
        kind = Stamps.UTC if start.tzinfo else Stamps.WALL
        first_us, reading.keeps_offset = to_unix_us(start.replace(tzinfo=start.tzinfo or UTC)), True
    for block in blocks:
        # Each from its own number, so that no error adds up.
        elapsed_us = np.rint(block.stamps() * (US_PER_S / rate_hz)).astype(np.int64)
        block.restamp(first_us + elapsed_us, kind)


def _unwrap(blocks: list[Held], period_us: int) -> None:
    before_us = blocks[0].first
    for block in blocks:
        stamps = block.stamps()
        turns = np.rint(np.diff(stamps, prepend=before_us) / period_us).astype(np.int64)
        block.restamp(stamps - turns.cumsum() * period_us, Stamps.ROW)
        before_us = block.last


def _read_dates(blocks: list[Held], reading: Reading) -> None:
    order = reading.date_order or reading.options.date_order
    today = (reading.options.received_at or datetime.now(UTC)).date()
    numbers = days_since_1970((day for block in blocks for day in block.days), order, today)
    for block in blocks:
        places, rest_us = np.divmod(block.stamps(), DAY_STRIDE_US)
        midnights_us = np.array([numbers.get(day.text, 0) - 1 for day in block.days]) * US_PER_DAY
        is_wall = np.array([not day.has_offset for day in block.days])
        block.restamp(midnights_us[places] + rest_us, Stamps.WALL if is_wall.any() else Stamps.UTC)
        if is_wall.any() and not is_wall.all():
            block.mark_wall(is_wall[places])


def _shift(blocks: list[Held], by_us: int) -> None:
    for block in blocks:
        block.restamp(block.stamps() + by_us)


def _doubt(first_us: int, now: datetime) -> str:
    day = from_unix_us(first_us).date()
    if first_us < EARLIEST_US:
        return f"The log begins on {day}, so the band's clock seems to have been reset."
    if first_us > to_unix_us(now + _FUTURE):
        return f"The log begins on {day}, so the band's clock seems to be set in the future."
    return ""
