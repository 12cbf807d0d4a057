"""A file's times as whole seconds, and the way back to the form in which it wrote them."""

import re
from bisect import bisect_right
from collections.abc import Callable
from datetime import UTC, datetime, tzinfo

import numpy as np
import pyarrow.compute as pc

from motion._signals import US_PER_S, Ints
from motion.readers._layout import _US_PER_UNIT
from motion.readers._table import Table
from motion.readers._times import _NUMBER, _UNIX_UNITS_US, read_times

_OFFSET = r":\d\d(?:[.,]\d+)?(?P<offset> ?(?:[Zz]|UTC|[-+]\d\d(?::?\d\d)?)|)$"
_MOST_SECONDS = 4_102_444_800  # the year 2100


def read_seconds(table: Table, heading: str, zone: tzinfo) -> tuple[Ints, Callable[[int], str]]:
    first = table.cells["time"][0].as_py()
    if _NUMBER.fullmatch(first):
        return _numbered(table, heading)
    seconds = read_times(table, zone, US_PER_S)[0] // US_PER_S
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


def _numbered(table: Table, heading: str) -> tuple[Ints, Callable[[int], str]]:
    values = table.numbers("time")
    typical = float(np.median(values))
    unix_us = next((us for least, us in _UNIX_UNITS_US.items() if typical >= least), None)
    named_us = (_US_PER_UNIT.get(word) for word in re.findall(r"[a-z]+", heading.lower()))
    per_second = round(US_PER_S / (unix_us or next(filter(None, named_us), US_PER_S)))
    seconds = np.floor(values / per_second)
    # A Unix time of 0 among real ones would mean rows for every second of fifty years.
    least = min(_UNIX_UNITS_US) if unix_us else -_MOST_SECONDS
    wrong = (seconds < least) | (seconds >= (_MOST_SECONDS if unix_us else min(_UNIX_UNITS_US)))
    table.refuse_first(wrong, "time", "is not a time like the others.")
    return seconds.astype(np.int64), lambda second: str(second * per_second)


def _zone_of(suffix: str) -> tzinfo:
    offset = suffix.strip().upper().replace("UTC", "Z")
    return datetime.fromisoformat(f"2000-01-01T00:00{offset}").tzinfo or UTC
