"""Going through a logger's file once, and keeping count of what no sound frame accounts for."""

from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from motion._signals import Ints

Bytes = NDArray[np.uint8]

_CHUNK_BYTES = 1 << 19
# A small archive can unpack to gigabytes of nothing.
_MOST_BARREN_BYTES = 256_000_000
_LENGTHS_VARY = 0.01


class Scan:
    """Overlapping windows on a file. The format finds the sound frames in each, and `claim`s them.

    `reach` is the most bytes that it takes to judge a frame. `padding` may lie between frames.
    """

    def __init__(self, source: IO[bytes], *, reach: int, padding: bytes = b"") -> None:
        self._source, self._reach, self._padding = source, reach, padding
        self._data = b""
        self._done = self._hole_bytes = self._barren_bytes = 0
        self.is_last = False
        # Frames that begin here or later are left for the next window.
        self.limit = 0
        # A frame's usual length, by which a damaged stretch is counted.
        self.frame_bytes = reach
        self.damaged = 0
        self.is_cut_off = False

    def head(self, size: int) -> bytes:
        """The file's first bytes, which stay in the first window unless they are `skip`ped."""
        self._data = self._source.read(size)
        return self._data

    def skip(self, size: int) -> None:
        self._done = size

    def __iter__(self) -> Iterator[bytes]:
        while not self.is_last and self._barren_bytes < _MOST_BARREN_BYTES:
            chunk = self._source.read(_CHUNK_BYTES)
            self._barren_bytes += len(chunk)
            self._data, self._done = self._data[self._done :] + chunk, 0
            self.is_last = len(chunk) < _CHUNK_BYTES
            self.limit = len(self._data) - (0 if self.is_last else self._reach)
            if self.limit > 0:
                yield self._data
                self._pass(self._done, self.limit)
                self._done = max(self._done, self.limit)
        # What is left is whole frames that are damaged, part of one, or both.
        left = self._hole_bytes / self.frame_bytes
        whole = int(left + _LENGTHS_VARY)
        self.damaged += whole
        self.is_cut_off |= left > (whole + _LENGTHS_VARY if whole else 0)

    def claim(self, starts: Ints, ends: Ints) -> None:
        """These frames are sound. They are in order, and do not overlap."""
        if not len(starts):
            return
        befores = np.append(self._done, ends[:-1])
        for frame in np.union1d(0, np.flatnonzero(starts > befores)).tolist():
            self._pass(int(befores[frame]), int(starts[frame]))
            if self._hole_bytes:
                self.damaged += max(round(self._hole_bytes / self.frame_bytes), 1)
            self._hole_bytes = 0
        self._done = int(ends[-1])

    def found_samples(self) -> None:
        self._barren_bytes = 0

    def warnings(self, frames: str) -> list[str]:
        """One at most, once the file has been gone through. `frames` is the vendor's word."""
        damage = f"Damaged {frames} were left out: {self.damaged:,}."
        if not self.is_last:
            end = f"Reading stopped after {_MOST_BARREN_BYTES / 1e6:g} MB with no sample."
        else:
            end = "The file's end is cut off." if self.is_cut_off else ""
        text = f"{damage if self.damaged else ''} {end}".strip()
        return [text] if text else []

    def _pass(self, start: int, end: int) -> None:
        if (hole := self._data[start:end]).strip(self._padding):
            self._hole_bytes += len(hole)


def rows_at(data: Bytes, starts: Ints, size: int) -> Bytes:
    """A copy of the `size` bytes from each start."""
    if not len(starts):
        return np.empty((0, size), np.uint8)
    return sliding_window_view(data, size)[starts]


def apart(starts: Ints, ends: Ints) -> Ints:
    """Which frames to keep: what looks like a frame inside another is only its samples."""
    if (starts[1:] >= ends[:-1]).all():
        return np.arange(len(starts))
    kept, reached = [], 0
    for frame, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        if start >= reached:
            kept.append(frame)
            reached = end
    return np.array(kept)
