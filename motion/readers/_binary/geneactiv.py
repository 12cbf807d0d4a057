"""GENEActiv `.bin` files: a text header, then pages of 300 samples, each 12 hexadecimal digits."""

import binascii
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO, NamedTuple

import numpy as np

from motion._errors import LogError
from motion._signals import US_PER_S, Floats, to_unix_us
from motion.readers._binary._frames import Frames, timed_blocks
from motion.readers._binary._headers import Header, no_zone_warning, zone_of
from motion.readers._binary._scan import Scan
from motion.readers._blocks import Block, Reading

_MOST_HEADER_BYTES = 1 << 16
_SAMPLE_DIGITS, _PAGE_DIGITS, _PAGE_BYTES = 12, 3600, 3810
_HEADER_END = re.compile(rb"Number of Pages:.{0,40}\n|\n(?=Recorded Data|Page Time)")
_LINES = rb"(?:[^\n]{0,80}+\n){0,8}?"
_PAGE_HEAD = re.compile(
    rb"Recorded Data"
    + _LINES
    + rb"Page Time: ?(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)"
    + rb"(?:[:.,](\d{1,3}))?[ \r]{0,20}\n"
    + _LINES
    + rb"Measurement Frequency: ?(\d{1,4}(?:[.,]\d{1,9})?)[ Hz\r]{0,20}\n"
)
_LAST_DIGITS = re.compile(rb"([0-9A-Fa-f]{0,%d}+)([\r\n]?)[\s\0]*+\Z" % _PAGE_DIGITS)
_RATES_HZ = (1, 2000)
_YEARS = range(1970, 2100)
# In hundredths of a count.
_NOMINAL_GAIN = 25_600


class _Page(NamedTuple):
    start: int
    end: int
    stamp_us: int
    rate_hz: float
    samples: bytes


def read_bin(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    reading.format, reading.units, reading.keeps_offset = "GENEActiv", "g", True
    scan = Scan(source, reach=2 * _PAGE_BYTES, padding=b" \r\n\0")
    scan.frame_bytes = _PAGE_BYTES
    head = scan.head(_MOST_HEADER_BYTES)
    end = _HEADER_END.search(head)
    if not end or not head[end.end() :].strip():
        raise LogError("The GENEActiv file has no recorded data after its header.")
    scan.skip(end.end())
    header = Header(head[: end.end()])
    reading.zone = zone_of(header.text("Time Zone"))
    reading.range_g = -(header.number("Accelerometer Range", -200, -1) or -8)
    notes = [] if reading.zone else [no_zone_warning(reading.options.zone)]
    yield from timed_blocks(_batches(scan, header, notes), scan)
    reading.warnings += scan.warnings("pages") + notes


def _batches(scan: Scan, header: Header, notes: list[str]) -> Iterator[Frames]:
    gains, offsets = _calibration(header, notes)
    count = 0
    for window in scan:
        if not (pages := list(_pages(window, scan))):
            continue
        starts, ends, stamps_us, rates_hz, samples = zip(*pages, strict=True)
        scan.claim(np.array(starts), np.array(ends))
        count += len(pages)
        sizes = np.array([2 * len(each) // _SAMPLE_DIGITS for each in samples])
        xyz_g = (100 * _counts(b"".join(samples)) - offsets) / gains
        steps_us = US_PER_S / np.array(rates_hz)
        yield Frames(np.array(stamps_us), np.zeros_like(sizes), sizes, steps_us, xyz_g)
    # A file that is cut between two pages shows it in no other way.
    if not scan.damaged and count < (header.number("Number of Pages", 0, 1e9) or 0):
        scan.is_cut_off = True


def _calibration(header: Header, notes: list[str]) -> tuple[Floats, Floats]:
    gains = [header.number(f"{axis} gain", _NOMINAL_GAIN / 4, 4 * _NOMINAL_GAIN) for axis in "xyz"]
    offsets = [header.number(f"{axis} offset", -_NOMINAL_GAIN, _NOMINAL_GAIN) for axis in "xyz"]
    if None in gains or None in offsets:
        notes.append("The calibration in the header is damaged, so the nominal scale was used.")
        return np.full((3, 1), float(_NOMINAL_GAIN)), np.zeros((3, 1))
    return np.array(gains)[:, None], np.array(offsets)[:, None]


def _pages(window: bytes, scan: Scan) -> Iterator[_Page]:
    for head in _PAGE_HEAD.finditer(window):
        if head.start() >= scan.limit:
            return
        if page := _page(head, scan):
            yield page


def _page(head: re.Match[bytes], scan: Scan) -> _Page | None:
    year, month, day, hour, minute, second, ms = map(int, head.groups(b"0")[:7])
    rate_hz = float(head[8].replace(b",", b"."))
    digits, end = _digits(head.string, head.end(), scan)
    try:
        moment = datetime(year, month, day, hour, minute, second, 1000 * ms, UTC)
        samples = binascii.unhexlify(digits)
    except ValueError:
        return None
    if not samples or year not in _YEARS or not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        return None
    return _Page(head.start(), end, to_unix_us(moment), rate_hz, samples)


def _digits(window: bytes, start: int, scan: Scan) -> tuple[bytes, int]:
    """Those that can be trusted, and their end. One digit lost would garble all after it."""
    end = start + _PAGE_DIGITS
    if window.startswith((b"\r", b"\n"), end):
        return window[start:end], window.find(b"\n", end, end + 3) + 1 or end
    if scan.is_last and (last := _LAST_DIGITS.match(window, start)):
        digits, has_ended = last[1], bool(last[2])
        spare = len(digits) % _SAMPLE_DIGITS
        if not (has_ended and spare):
            scan.is_cut_off |= not has_ended and len(digits) < _PAGE_DIGITS
            return digits[: len(digits) - spare], len(window)
    return b"", start


def _counts(samples: bytes) -> Floats:
    """Twelve signed bits for each axis. Light and the button fill the last twelve."""
    first, second, third = np.frombuffer(samples, ">u2").reshape(-1, 3).T.astype(np.uint16)
    topmost = np.stack([first, first << 12 | second >> 4, second << 8 | third >> 8])
    return (topmost.view(np.int16) >> 4).astype(np.float64)
