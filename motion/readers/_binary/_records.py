"""The records of an ActiGraph's `log.bin`: separator, type, second, size, payload and checksum."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from motion._signals import Flags, Ints
from motion.readers._binary._scan import Bytes, Scan, apart, rows_at

_SEPARATOR = 0x1E
_HEAD = np.dtype([("separator", "u1"), ("type", "u1"), ("second", "<u4"), ("size", "<u2")])
FRAMING_BYTES = _HEAD.itemsize + 1
_MOST_RECORD_BYTES = FRAMING_BYTES + 0xFFFF
_MOST_SET_UP_RECORDS = 20


@dataclass(frozen=True)
class Records:
    """`starts` and `sizes` are those of the payloads in `data`."""

    data: Bytes
    types: Ints
    seconds: Ints
    starts: Ints
    sizes: Ints

    def payloads(self, record_type: int) -> Iterator[bytes]:
        """The first few of a type that a device writes only when it is set up."""
        for record in np.flatnonzero(self.types == record_type)[:_MOST_SET_UP_RECORDS].tolist():
            yield self.data[self.starts[record] :][: self.sizes[record]].tobytes()

    def where(self, is_kept: Flags) -> "Records":
        facts = self.types, self.seconds, self.starts, self.sizes
        return Records(self.data, *(fact[is_kept] for fact in facts))


def scan_of(log: IO[bytes]) -> Scan:
    # A record is judged by the next as well. The maker allows zeros between records.
    return Scan(log, reach=2 * _MOST_RECORD_BYTES, padding=b"\0")


def sound_records(scan: Scan) -> Iterator[Records]:
    for window in scan:
        data = np.frombuffer(window, np.uint8)
        starts, ends = _checked(data)
        is_kept = _are_credible(starts, ends, len(data)) & (starts < scan.limit)
        starts, ends = starts[is_kept], ends[is_kept]
        kept = apart(starts, ends)
        starts, ends = starts[kept], ends[kept]
        heads = rows_at(data, starts, _HEAD.itemsize).view(_HEAD)[:, 0]
        types, seconds, sizes = (heads[f].astype(np.int64) for f in ("type", "second", "size"))
        yield Records(data, types, seconds, starts + _HEAD.itemsize, sizes)
        # Only now, when the reader has seen how long a second of samples is.
        scan.claim(starts, ends)


def _checked(data: Bytes) -> tuple[Ints, Ints]:
    """The start and end of all that has a separator and a right checksum, wherever it lies."""
    starts = np.flatnonzero(data[: -_HEAD.itemsize] == _SEPARATOR)
    sizes = data[starts + 6] + 256 * data[starts + 7].astype(np.int64)
    ends = starts + FRAMING_BYTES + sizes
    starts, ends = starts[ends <= len(data)], ends[ends <= len(data)]
    running = np.bitwise_xor.accumulate(data)
    is_right = running[ends - 1] ^ running[starts] ^ _SEPARATOR == 0xFF
    return starts[is_right], ends[is_right]


def _are_credible(starts: Ints, ends: Ints, size: int) -> Flags:
    """One in 256 stray separators passes the checksum, and must not swallow true records."""
    is_followed = np.isin(ends, starts) | (ends == size)
    followed = starts[is_followed]
    holds_none = np.searchsorted(followed, starts) == np.searchsorted(followed, ends)
    is_credible: Flags = is_followed | holds_none
    return is_credible
