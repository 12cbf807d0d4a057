"""Times written as text, in any of the usual ways.

A column has few shapes, such as `00/00/0000 0:00:00.000 PM`. Each is matched once, and its digits
are then read from all of its rows together, many times faster than matching every row.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motion._signals import US_PER_DAY, US_PER_S, Flags, Ints
from motion.readers._blocks import Day, Stamps
from motion.readers._dates import readings_of
from motion.readers._numbers import Cells

# A DATED stamp is its day's place in the block's list times DAY_STRIDE_US, plus a day, plus the
# time of day less any offset. The spare days are room for that offset.
DAY_STRIDE_US = 4 * US_PER_DAY

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_LONGEST = 64
_COMPACT = re.compile(r"20[0-4]\d(0\d|1[0-2])[0-3]\d[0-2]\d[0-5]\d[0-5]\d(\.\d+|\d\d\d)?")
_MOST_SHAPES = 1000

_DATE = (
    rb"(?P<date>00000000"
    rb"|(?:[^\d:]+ )?0{1,4}[-/. \x80-\xff]+0{1,2}[-/. \x80-\xff]+0{1,4}(?:\xe6\x97\xa5)?"
    rb"|(?=[^:]*[a-z\x80-\xff]{3})[^\d:]*0{1,4}[^\d:]+0{1,4})"  # with the month's name
)
_FRACTION = rb"(?:[.,:]?(?P<fraction>0+))?"
_CLOCK = rb"(?P<hour>00?)[:.h-]?(?P<minute>00)(?:[:.-]?(?P<second>00)" + _FRACTION + rb")?"
_HALF = rb"(?:(?: |\xc2\xa0|\xe2\x80\xaf)?(?P<half>[ap])\.? ?m\.?)?"
_ZONE = (
    rb" ?(?P<utc>z|utc|gmt)?"
    rb"(?:(?P<sign>[-+])(?P<hours>00?)(?::?(?P<minutes>00))?(?: ?[\[(].*[\])]| [a-z]+)?)?"
)
_PATTERNS = {
    Stamps.DATED: _DATE
    + rb"\.?(?:(?:[T_ ,-]+| at |(?<=00000000))"
    + _CLOCK
    + _HALF
    + _ZONE
    + rb")?",
    Stamps.OF_HOUR: rb"(?P<minute>00?):(?P<second>00)[.,](?P<fraction>0+)",
    Stamps.OF_DAY: rb"(?=0+:)" + _CLOCK + _HALF + _ZONE,
}


@dataclass(frozen=True)
class TextStamps:
    stamps: Ints
    is_sound: Flags
    days: tuple[Day, ...]


def kind_of(cell: str) -> Stamps | None:
    """How a cell gives a time, if it is no plain number."""
    if cell.replace(".", "", 1).isdecimal() and not _COMPACT.fullmatch(cell):
        return None
    shape = cell.encode(errors="replace").translate(_ZEROS)
    return next((kind for kind in _PATTERNS if _match(kind, shape)), None)


def read_stamps(cells: Cells, kind: Stamps, lines: Ints) -> TextStamps:
    cells = pa.concat_arrays([cells.fill_null("")])  # so that it begins where its buffers do
    _, offsets, data = cells.buffers()
    text = data.to_pybytes() if data else b""
    zeroed = pa.py_buffer(text.translate(_ZEROS))
    shapes = pa.Array.from_buffers(pa.binary(), len(cells), [None, offsets, zeroed])
    shapes = shapes.dictionary_encode()
    starts = np.frombuffer(offsets, np.int32, len(cells))
    digits, places = np.frombuffer(text, np.uint8) - ord("0"), shapes.indices.to_numpy()
    stamps, is_sound = np.zeros(len(cells), np.int64), np.zeros(len(cells), bool)
    days: list[Day] = []
    for place, shape in enumerate(shapes.dictionary[:_MOST_SHAPES].to_pylist()):
        if not (found := _match(kind, shape)):
            continue
        rows = np.flatnonzero(places == place)
        fields = _Fields(found, digits, starts[rows].astype(np.intp))
        times_us, sound = fields.time_of_day(may_pass_midnight=kind != Stamps.DATED)
        if kind == Stamps.DATED:
            _, firsts, which = np.unique(fields["date"], return_index=True, return_inverse=True)
            low, high = found.span("date")
            dates = [text[at + low : at + high].decode() for at in starts[rows[firsts]]]
            sound &= np.array([bool(readings_of(date)) for date in dates])[which]
            times_us += (len(days) + which) * DAY_STRIDE_US + US_PER_DAY - fields.offset_us()
            has_offset = bool(found["utc"] or found["sign"])
            days += [
                Day(date, has_offset, line)
                for date, line in zip(dates, lines[rows[firsts]].tolist(), strict=True)
            ]
        stamps[rows], is_sound[rows] = times_us, sound
    return TextStamps(stamps, is_sound, tuple(days))


@lru_cache(maxsize=1000)
def _match(kind: Stamps, shape: bytes) -> re.Match[bytes] | None:
    return re.fullmatch(_PATTERNS[kind], shape, re.I) if len(shape) <= _LONGEST else None


class _Fields:
    """The numbers in the rows of one shape. One that the shape lacks is 0."""

    def __init__(self, found: re.Match[bytes], digits: NDArray[np.uint8], starts: Ints) -> None:
        self._found, self._digits, self._starts = found, digits, starts
        self._groups = {name: text for name, text in found.groupdict().items() if text}

    def __getitem__(self, name: str) -> Ints:
        return self._number(range(*self._found.span(name)) if name in self._groups else range(0))

    def time_of_day(self, *, may_pass_midnight: bool) -> tuple[Ints, Flags]:
        hours, minutes, seconds = self["hour"], self["minute"], self["second"]
        sound = (minutes < 60) & (seconds <= 60)  # a leap second, or 59.9996 rounded
        if half := self._groups.get("half"):
            sound &= hours <= 12
            hours = hours % 12 + 12 * (half.lower() == b"p")
        times_us = ((hours * 60 + minutes) * 60 + seconds) * US_PER_S
        if "fraction" in self._groups:
            places = range(*self._found.span("fraction"))[:6]
            times_us += self._number(places) * 10 ** (6 - len(places))
        sound &= (self["hours"] <= 14) & (self["minutes"] < 60)
        return times_us, sound & (may_pass_midnight | (times_us <= US_PER_DAY))

    def offset_us(self) -> Ints:
        sign = -1 if self._groups.get("sign") == b"-" else 1
        return np.asarray(sign * (self["hours"] * 60 + self["minutes"]) * 60 * US_PER_S)

    def _number(self, places: range) -> Ints:
        number = np.zeros(len(self._starts), np.int64)
        for place in places:
            if self._found.string[place] == ord("0"):
                number *= 10
                number += self._digits[place:].take(self._starts)
        return number
