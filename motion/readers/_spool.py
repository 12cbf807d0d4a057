"""A log's blocks, held while the whole log is judged: in memory up to a budget, then on disk.

Units, date order and the order of rows can be known only at the end of a file, and reading it a
second time would cost far more than this.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import BufferedRandom
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motion._signals import Floats, Ints
from motion.readers._blocks import Block, Day, Stamps

# Enough for a day at 50 Hz.
_MEMORY_BYTES = 150_000_000
# So large that the system takes it back when it is freed. The allocator would keep small arrays,
# for each thread apart, and the next log would add to them.
_SLAB_BYTES = 34_000_000


class Spool:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._free_bytes = _MEMORY_BYTES
        self._file: BufferedRandom | None = None
        self._end = 0
        self._slab: Floats = np.empty(0)

    def keep(self, array: NDArray[Any]) -> "Kept":
        if array.nbytes <= self._free_bytes:
            self._free_bytes -= array.nbytes
            return Kept(array, None, 0)
        with _naming_the_folder():
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
        self._end += array.nbytes
        return Kept(array, self._file, self._end - array.nbytes)

    def keep_values(self, values: Floats) -> "Kept":
        if values.nbytes > self._free_bytes:
            return self.keep(values)
        if values.size > len(self._slab):
            self._slab = np.empty(max(_SLAB_BYTES // values.itemsize, values.size))
        room, self._slab = (
            self._slab[: values.size].reshape(values.shape),
            self._slab[values.size :],
        )
        room[:] = values
        return self.keep(room)

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # what a full disk would not take is no longer needed
                self._file.close()


class Kept:
    """An array whose last axis runs over rows. What `get` gives must not be changed."""

    def __init__(self, array: NDArray[Any], file: BufferedRandom | None, place: int) -> None:
        self._file, self._place, self._shape = file, place, array.shape
        self.put(array)

    def put(self, array: NDArray[Any]) -> None:
        """In place of the one kept, which has as many bytes."""
        self._dtype = array.dtype
        if self._file is None:
            self._array = array
            return
        with _naming_the_folder():
            self._file.seek(self._place)
            self._file.write(np.ascontiguousarray(array).data)
            self._file.flush()

    def reorder(self, order: Ints | slice) -> None:
        """Where it lies, so what `get` gave before changes too."""
        array = self.get()
        array[:] = array[..., order]
        self.put(array)

    def get(self, low: int = 0, high: int | None = None) -> NDArray[Any]:
        if self._file is None:
            return self._array[..., low:high]
        *lead, size = self._shape
        array = np.empty((*lead, (size if high is None else high) - low), self._dtype)
        for number, row in enumerate(np.atleast_2d(array)):
            self._file.seek(self._place + (number * size + low) * row.itemsize)
            self._file.readinto(row.data)
        return array


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"{error.strerror} in the temporary folder, which a long log needs"
        raise OSError(error.errno, cause) from error


@dataclass
class Steps:
    """How many of a block's stamps are later than the one before, and how many earlier."""

    forward: int
    backward: int


class Held:
    """One block. Its stamps are replaced as they become microseconds since 1970, in order."""

    def __init__(self, block: Block, spool: Spool) -> None:
        self.kind: Stamps = block.kind
        self.days: tuple[Day, ...] = block.days
        self.size = len(block.stamps)
        self._spool = spool
        self._stamps, self._values = spool.keep(block.stamps), spool.keep_values(block.values)
        self._describe(block.stamps)
        self.lowest, self.highest = block.values.min(axis=1), block.values.max(axis=1)
        # Which stamps gave no offset, where only some did not.
        self.is_wall: Kept | None = None
        # For each row, how often the stamps had run backwards before it in the file.
        self.first_pass = 0
        self._passes: Kept | None = None

    def stamps(self, low: int = 0, high: int | None = None) -> NDArray[Any]:
        return self._stamps.get(low, high)

    def values(self, low: int = 0, high: int | None = None) -> Floats:
        return self._values.get(low, high)

    def passes(self, low: int, high: int) -> Ints:
        own = self._passes.get(low, high) if self._passes else np.zeros(high - low, np.int64)
        return np.asarray(own + self.first_pass)

    def restamp(self, stamps: Ints, kind: Stamps | None = None) -> None:
        self._stamps.put(stamps)
        self._describe(stamps)
        self.kind = kind or self.kind

    def mark_wall(self, is_wall: NDArray[np.bool_]) -> None:
        self.is_wall = self._spool.keep(is_wall)

    def reverse(self) -> None:
        if self.is_wall:
            self.is_wall.put(self.is_wall.get()[::-1])
        self._values.reorder(slice(None, None, -1))
        self.restamp(self.stamps()[::-1])

    def sort(self) -> None:
        if self.steps.backward:
            stamps = self.stamps()
            order = np.argsort(stamps, kind="stable")
            passes = np.cumsum(np.diff(stamps, prepend=stamps[0]) < 0)
            self._passes = self._spool.keep(passes[order])
            self._values.reorder(order)
            self.restamp(stamps[order])

    def _describe(self, stamps: NDArray[Any]) -> None:
        later, earlier = stamps[1:], stamps[:-1]
        self.steps = Steps(
            *(int(np.count_nonzero(f(later, earlier))) for f in (np.greater, np.less))
        )
        self.first, self.last = stamps[0].item(), stamps[-1].item()
        self.least, self.most = self.first, self.last
        if self.steps.backward:
            self.least, self.most = stamps.min().item(), stamps.max().item()


def some_of(blocks: list[Held], count: int) -> list[Held]:
    """At most so many, from all over the log."""
    return blocks[:: -(-len(blocks) // count)]
