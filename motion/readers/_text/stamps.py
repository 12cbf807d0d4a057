"""Times written as text, in any of the usual ways.

A column has few shapes, such as `00/00/0000 0:00:00.000 PM`. Each is matched once, and its digits
are then read from all of its rows together, many times faster than matching every row.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from motion._signals import US_PER_DAY, US_PER_S, Flags, Ints
from motion.readers._blocks import Day, Stamps
from motion.readers._text.cells import Cells, numbers_of
from motion.readers._time.dates import readings_of

# A DATED stamp is its day's place in the block's list times DAY_STRIDE_US, plus a day, plus the
# time of day less any offset. The spare days are room for that offset.
DAY_STRIDE_US = 4 * US_PER_DAY

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_LONGEST = 64
_COMPACT = re.compile(r"20[0-4]\d(0\d|1[0-2])[0-3]\d[0-2]\d[0-5]\d[0-5]\d(\.\d+|\d\d\d)?")
_MOST_SHAPES = 1000
_CLOCK_FIELDS = ("hour", "minute", "second", "fraction")

_DATE = (
    rb"(?P<date>00000000"
    rb"|(?:[^\d:]+ )?0{1,4}[-/. \x80-\xff]+0{1,2}[-/. \x80-\xff]+0{1,4}(?:\xe6\x97\xa5)?"
    rb"|(?=[^:]*[a-z\x80-\xff]{3})[^\d:]*0{1,4}[^\d:]+0{1,4})"  # with the month's name
)
_CLOCK = (
    rb"(?P<hour>00?)[:.h-]?(?P<minute>00|(?<=:)0(?=:))"
    rb"(?:[:.-]?(?P<second>00|(?<=:)0)(?:(?P<point>[.,:_]?)(?P<fraction>0+))?)?"
    rb"(?:(?: |\xc2\xa0|\xe2\x80\xaf)?(?P<half>[ap])\.? ?m\.?)?"
    rb" ?(?P<zone>z|utc|gmt|(?-i:[A-Z]{2,3}T))?"
    rb"(?: ?(?P<sign>[-+])(?P<hours>00|0(?!0))(?::?(?P<minutes>00))?(?: ?[\[(].*[\])]| [a-z]+)?)?"
)
_PATTERNS = {
    Stamps.DATED: [
        _DATE + rb"\.?(?:(?:[T_ ,-]+| at |(?<=00000000))" + _CLOCK + rb")?",
        rb"(?=0+:)" + _CLOCK + rb",? " + _DATE,
        rb"(?P<date>[a-z]{3} [a-z]{3} +00?) " + _CLOCK + rb" (?P<year>0000)",  # as C and Java write
    ],
    Stamps.OF_HOUR: [rb"(?P<minute>00?):(?P<second>00)[.,](?P<fraction>0+)"],
    Stamps.OF_DAY: [rb"(?:0+ days?,? )?(?=0+:)" + _CLOCK],
}
# Hours ahead of UTC. A name with several meanings, such as CST or IST, is the facility's own zone.
_ZONES = {
    b"Z": 0, b"UTC": 0, b"GMT": 0, b"WET": 0, b"WEST": 1, b"BST": 1, b"CET": 1, b"CEST": 2,
    b"EET": 2, b"EEST": 3, b"JST": 9, b"AEST": 10, b"AEDT": 11, b"EDT": -4, b"EST": -5,
    b"CDT": -5, b"MDT": -6, b"MST": -7, b"PDT": -7, b"PST": -8,
}  # fmt: skip


@dataclass(frozen=True)
class TextStamps:
    stamps: Ints
    is_sound: Flags
    days: tuple[Day, ...]


def kind_of(cell: str) -> Stamps | None:
    """How a cell gives a time, if it is no plain number."""
    if cell.lstrip("-").replace(".", "", 1).isdecimal() and not _COMPACT.fullmatch(cell):
        return None
    shape = cell.encode(errors="replace").translate(_ZEROS)
    return next((kind for kind in _PATTERNS if _match(kind, shape)), None)


def has_time_of_day(cell: str) -> bool:
    """Whether a date has one, other than midnight."""
    text = cell.encode(errors="replace")
    found = _match(Stamps.DATED, text.translate(_ZEROS))
    if not found or not found["hour"]:
        return False
    hour, *rest = (text[slice(*found.span(name))] for name in _CLOCK_FIELDS)
    is_first_hour = not int(hour) or (hour, (found["half"] or b"").lower()) == (b"12", b"a")
    return not is_first_hour or any(each.strip(b"0") for each in rest)


def read_stamps(cells: Cells, kind: Stamps, lines: Ints) -> TextStamps:
    # So that it begins where its buffers do.
    cells = pa.concat_arrays([cells.fill_null("") if cells.null_count else cells])
    _, offsets, data = cells.buffers()
    text = data.to_pybytes() if data else b""
    zeroed = pa.py_buffer(text.translate(_ZEROS))
    shapes = pa.Array.from_buffers(pa.binary(), len(cells), [None, offsets, zeroed])
    shapes = shapes.dictionary_encode()
    starts, places = np.frombuffer(offsets, np.int32, len(cells)), numbers_of(shapes.indices)
    stamps, is_sound = np.zeros(len(cells), np.int64), np.zeros(len(cells), bool)
    days: list[Day] = []
    matches = [_match(kind, shape) for shape in shapes.dictionary[:_MOST_SHAPES].to_pylist()]
    has_ms = any(found and found.groupdict().get("point") == b":" for found in matches) and any(
        found and len(found["fraction"] or b"") == 3 for found in matches
    )
    for place, found in enumerate(matches):
        if not found:
            continue
        rows = np.flatnonzero(places == place)
        fields = _Fields(found, text, starts[rows].astype(np.intp))
        times_us, sound = fields.time_of_day(may_pass_midnight=kind != Stamps.DATED, has_ms=has_ms)
        if kind == Stamps.DATED:
            dates, firsts, which = fields.dates()
            sound &= np.array([bool(readings_of(date)) for date in dates])[which]
            offset_us = fields.offset_us()
            times_us += (len(days) + which) * DAY_STRIDE_US + US_PER_DAY
            times_us -= 0 if offset_us is None else offset_us
            days += [
                Day(date, offset_us is not None, line)
                for date, line in zip(dates, lines[rows[firsts]].tolist(), strict=True)
            ]
        stamps[rows], is_sound[rows] = times_us, sound
    return TextStamps(stamps, is_sound, tuple(days))


@lru_cache(maxsize=1000)
def _match(kind: Stamps, shape: bytes) -> re.Match[bytes] | None:
    patterns = _PATTERNS[kind] if len(shape) <= _LONGEST else []
    return next(filter(None, (re.fullmatch(each, shape, re.I) for each in patterns)), None)


class _Fields:
    """The numbers in the rows of one shape. One that the shape lacks is 0."""

    def __init__(self, found: re.Match[bytes], text: bytes, starts: Ints) -> None:
        self._found, self._text, self._starts = found, text, starts
        self._groups = {name: text for name, text in found.groupdict().items() if text}

    def __getitem__(self, name: str) -> Ints:
        return self._number(range(*self._found.span(name)) if name in self._groups else range(0))

    def time_of_day(self, *, may_pass_midnight: bool, has_ms: bool) -> tuple[Ints, Flags]:
        """With `has_ms`, what follows a third colon counts milliseconds: 12:00:00:20 is 20."""
        hours, minutes, seconds = self["hour"], self["minute"], self["second"]
        sound = (minutes < 60) & (seconds <= 60)  # a leap second, or 59.9996 rounded
        if half := self._groups.get("half"):
            sound &= hours <= 12
            hours = hours % 12 + 12 * (half.lower() == b"p")
        times_us = ((hours * 60 + minutes) * 60 + seconds) * US_PER_S
        if "fraction" in self._groups:
            places = range(*self._found.span("fraction"))[:6]
            least = 3 if has_ms and self._groups.get("point") == b":" else 0
            times_us += self._number(places) * 10 ** (6 - max(len(places), least))
        if "sign" in self._groups:
            sound &= (self["hours"] <= 14) & (self["minutes"] < 60)
        return times_us, sound & (may_pass_midnight | (times_us <= US_PER_DAY))

    def dates(self) -> tuple[list[str], Ints, Ints]:
        """The distinct dates as written, the first row of each, and which each row has."""
        keys = self["date"] * 10_000 + self["year"]
        # Neighbours nearly always share their date, so only the changes are sorted.
        changes = np.flatnonzero(np.diff(keys, prepend=-1))
        _, firsts, which = np.unique(keys[changes], return_index=True, return_inverse=True)
        spans = [self._found.span(name) for name in ("date", "year") if name in self._groups]
        dates = [
            b" ".join(self._text[at + low : at + high] for low, high in spans).decode()
            for at in self._starts[changes[firsts]]
        ]
        return dates, changes[firsts], which.repeat(np.diff(changes, append=len(keys)))

    def offset_us(self) -> Ints | int | None:
        if sign := self._groups.get("sign"):
            minutes = self["hours"] * 60 + self["minutes"]
            return minutes * ((-60 if sign == b"-" else 60) * US_PER_S)
        hours = _ZONES.get(self._groups.get("zone", b"").upper())
        return None if hours is None else hours * 3600 * US_PER_S

    def _number(self, places: range) -> Ints:
        number = np.zeros(len(self._starts), np.int64)
        for place in places:
            if self._found.string[place] == ord("0"):
                number *= 10
                number += np.frombuffer(self._text, np.uint8)[place:].take(self._starts) & 0xF
        return number
