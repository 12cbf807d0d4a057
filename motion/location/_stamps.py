"""A file's times as whole seconds, and the way back to the form in which it wrote them."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime, tzinfo

import numpy as np
import pyarrow.compute as pc

from motion._signals import US_PER_S, Ints
from motion.location._table import Table
from motion.readers import ReadOptions
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._spool import Held, Spool
from motion.readers._text.columns import is_number
from motion.readers._text.headings import heading_of
from motion.readers._text.rows import NOT_A_TIME
from motion.readers._text.stamps import read_stamps
from motion.readers._time.clock import to_microseconds
from motion.readers._time.zones import leave_wall_clock

_OFFSET = r":\d\d(?:[.,]\d+)?(?P<offset> ?(?:[Zz]|UTC|[-+]\d\d(?::?\d\d)?)|)$"
_MOST_SECONDS = 4_102_444_800  # the year 2100
# Unix times after 1973 are at least this large; anything smaller is time since the start.
_UNIX_UNITS_US = {1e17: 1e-3, 1e14: 1.0, 1e11: 1e3, 1e8: 1e6}


def read_seconds(table: Table, heading: str, zone: tzinfo) -> tuple[Ints, Callable[[int], str]]:
    first = table.cells["time"][0].as_py()
    if is_number(first):
        return _numbered(table, heading)
    seconds = _dated_us(table, zone) // US_PER_S
    separator = "T" if "T" in first[:11] else " "
    found = pc.extract_regex(table.cells["time"], _OFFSET)
    order = np.argsort(seconds, kind="stable")
    offsets = pc.fill_null(pc.struct_field(found, "offset"), "").take(order)
    # Each second is written with the offset of the latest sighting.
    changes = [0, *np.flatnonzero(pc.not_equal(offsets[1:], offsets[:-1])) + 1]
    starts, suffixes = seconds[order[changes]].tolist(), offsets.take(changes).to_pylist()
    zones = [_zone_of(suffix) if suffix else zone for suffix in suffixes]

    def stamp(second: int) -> str:
        place = bisect_right(starts, second) - 1
        wall = datetime.fromtimestamp(second, zones[place]).replace(tzinfo=None)
        return f"{wall.isoformat(separator)}{suffixes[place]}"

    return seconds, stamp


def _dated_us(table: Table, zone: tzinfo) -> Ints:
    cells, reading = table.cells["time"], Reading(ReadOptions(zone=zone))
    if "date" in table.cells and not cells[0].as_py()[:4].isdecimal():
        cells = pc.binary_join_element_wise(table.cells["date"], cells, " ")
        table = Table({"time": cells}, table.lines)
    read = read_stamps(cells, Stamps.DATED, table.lines)
    table.refuse_first(~read.is_sound, "time", NOT_A_TIME)
    with closing(Spool()) as spool:
        held = Held(Block(Stamps.DATED, read.stamps, np.zeros((1, 1)), read.days), spool)
        to_microseconds([held], reading)
        leave_wall_clock([held], reading)
        times_us: Ints = held.stamps()
    is_far = (times_us < 0) | (times_us >= _MOST_SECONDS * US_PER_S)
    table.refuse_first(is_far, "time", "is not a time between 1970 and 2100.")
    return times_us


def _numbered(table: Table, heading: str) -> tuple[Ints, Callable[[int], str]]:
    values = table.numbers("time")
    typical = float(np.median(values))
    unix_us = next((us for least, us in _UNIX_UNITS_US.items() if typical >= least), None)
    per_second = round(US_PER_S / (unix_us or heading_of(heading).time_unit_us or US_PER_S))
    seconds = np.floor(values / per_second)
    # A Unix time of 0 among real ones would mean rows for every second of fifty years.
    least = min(_UNIX_UNITS_US) if unix_us else -_MOST_SECONDS
    wrong = (seconds < least) | (seconds >= (_MOST_SECONDS if unix_us else min(_UNIX_UNITS_US)))
    table.refuse_first(wrong, "time", "is not a time like the others.")
    return seconds.astype(np.int64), lambda second: str(second * per_second)


def _zone_of(suffix: str) -> tzinfo:
    offset = suffix.strip().upper().replace("UTC", "Z")
    return datetime.fromisoformat(f"2000-01-01T00:00{offset}").tzinfo or UTC
