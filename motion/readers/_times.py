"""The time column as microseconds: since 1970 where the log has a clock."""

import re
from datetime import datetime, timedelta, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from motion._signals import US_PER_S, Flags, Ints, from_unix_us, true_runs
from motion.readers._table import Cells, Table

_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.I)
_HAS_OFFSET = r":\d\d(\.\d+)?(Z|[-+]\d\d(:?\d\d)?)$"
_NOT_A_TIME = "is not a time. Write it like 2026-03-02T14:30:00, or as a number of seconds."
# Unix times after 1973 are at least this large; anything smaller is time since the start.
_UNIX_UNITS_US = {1e17: 1e-3, 1e14: 1.0, 1e11: 1e3, 1e8: 1e6}
_YEAR_2100_US = 4_102_444_800 * US_PER_S
# Every zone changes its clocks on a quarter of an hour.
_QUARTER_US = 900 * US_PER_S


def read_times(table: Table, zone: tzinfo, elapsed_unit_us: float) -> tuple[Ints, bool]:
    """The times, and whether they are from a clock."""
    if not _NUMBER.fullmatch(table.cells["time"][0].as_py()):
        return _read_dates(table, zone), True
    values = table.numbers("time")
    table.refuse_first(np.abs(values) > 1e19, "time", _NOT_A_TIME)
    typical = float(np.median(values))
    unix_unit_us = next((us for least, us in _UNIX_UNITS_US.items() if typical >= least), None)
    times_us = np.rint(
        (values if unix_unit_us else values - values.min()) * (unix_unit_us or elapsed_unit_us)
    )
    _check_range(table, (times_us < 0) | (times_us >= _YEAR_2100_US))
    return times_us.astype(np.int64), unix_unit_us is not None


def _check_range(table: Table, wrong: Flags) -> None:
    table.refuse_first(wrong, "time", "is not a time between 1970 and 2100.")


def _read_dates(table: Table, zone: tzinfo) -> Ints:
    cells = table.cells["time"]
    if "date" in table.cells and not re.match(r"\d{4}", cells[0].as_py()):
        cells = pc.binary_join_element_wise(table.cells["date"], cells, " ")
        table = Table({"time": cells}, table.lines)
    parsed, has_offset = table.converted("time", _parse_iso, _NOT_A_TIME)
    times_us: Ints = parsed.cast(pa.int64()).to_numpy() // 1000
    _check_range(table, (times_us < 0) | (times_us >= _YEAR_2100_US))
    if has_offset.all():
        return times_us
    offsets_us, skipped = _zone_offsets(times_us, zone)
    table.refuse_first(
        skipped & ~has_offset,
        "time",
        f"did not exist in {zone}, where the clocks went forward. Add the offset to the times.",
    )
    return times_us - np.where(has_offset, 0, offsets_us)


def _parse_iso(cells: Cells) -> tuple[Cells, Flags]:
    """Times in nanoseconds, as if in UTC where a row has no offset, and which rows have one."""
    has_offset = bool(re.search(_HAS_OFFSET, cells[0].as_py()))
    try:
        parsed = cells.cast(pa.timestamp("ns", "UTC" if has_offset else None))
        return parsed, np.full(len(cells), has_offset)
    except pa.ArrowInvalid:
        pass
    for pattern, replacement in [("/", "-"), (",", "."), (r" ?(UTC|z)$", "Z"), (r" ([-+])", r"\1")]:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    offsets = pc.match_substring_regex(cells, _HAS_OFFSET)
    cells = pc.if_else(offsets, cells, pc.binary_join_element_wise(cells, "Z", ""))
    return cells.cast(pa.timestamp("ns", "UTC")), offsets.to_numpy()


def _zone_offsets(wall_us: Ints, zone: tzinfo) -> tuple[Ints, Flags]:
    """The zone's offset at each wall-clock time, and which times the clocks skipped."""
    quarters, places = np.unique(wall_us // _QUARTER_US, return_inverse=True)
    walls = [from_unix_us(int(q) * _QUARTER_US).replace(tzinfo=zone) for q in quarters]
    first, second = (
        np.array([_offset_us(wall.replace(fold=fold)) for wall in walls])[places] for fold in (0, 1)
    )
    order = slice(None, None, -1 if wall_us[0] - wall_us[-1] > 4 * _QUARTER_US else 1)
    again = _second_pass(wall_us[order], (first > second)[order])[order]
    return np.where(again, second, first), first < second


def _offset_us(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // timedelta(microseconds=1)


def _second_pass(wall_us: Ints, repeated: Flags) -> Flags:
    """In the hour that the clocks repeat, the rows after the stamps jump back."""
    again = np.zeros(len(wall_us), dtype=bool)
    for start, stop in zip(*true_runs(repeated), strict=True):
        jumps = np.flatnonzero(np.diff(wall_us[start:stop]) < -_QUARTER_US)
        if len(jumps):
            again[start + jumps[0] + 1 : stop] = True
        elif start == 0 and stop < len(wall_us):
            again[:stop] = True  # the log began after the change and runs on past the hour
    return again
