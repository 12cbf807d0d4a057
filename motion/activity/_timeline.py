"""A band's 2-second slots, one byte each, in blocks of one UTC day.

The codes are ordered so that the larger one wins when two sources cover a slot: acceleration
over counts, and movement over rest. Merging is then a maximum, which gives the same result in
any order and however often a log is added. The codes are stored, so their values are fixed.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from motion._signals import (
    MAX_COUNT,
    US_PER_S,
    Flags,
    Floats,
    Ints,
    from_unix_us,
    to_unix_us,
    true_runs,
)

Codes = NDArray[np.uint8]

SLOT_S = 2
SLOT_US = SLOT_S * US_PER_S
BLOCK_SLOTS = 86_400 // SLOT_S
BIN_SLOTS = 300 // SLOT_S

UNOBSERVED = 0
# A count does not say which of its slots moved, so each of them holds COUNT_ZERO + count.
COUNT_ZERO = 1
FLAT = 253
STILL = 254
MOVING = 255

_MOVEMENT_150THS = np.zeros(256, dtype=np.int64)
_MOVEMENT_150THS[COUNT_ZERO : COUNT_ZERO + MAX_COUNT + 1] = np.arange(MAX_COUNT + 1)
_MOVEMENT_150THS[MOVING] = MAX_COUNT


def slot_at(moment: datetime) -> int:
    """The number of the slot that holds `moment`, counted from 1970."""
    return to_unix_us(moment) // SLOT_US


def moment_of(slot: int) -> datetime:
    return from_unix_us(slot * SLOT_US)


@dataclass(frozen=True)
class Tally:
    """`movement_slots` has a fraction only where a 5-minute count was cut in two."""

    observed_slots: int
    movement_slots: float

    @property
    def activity_percent(self) -> float | None:
        return 100 * self.movement_slots / self.observed_slots if self.observed_slots else None


class Timeline:
    """Sparse: a day without data takes no memory. Ranges include `start` and exclude `stop`."""

    def __init__(self) -> None:
        self._blocks: dict[int, Codes] = {}

    def mark(self, slots: Ints, codes: Codes) -> None:
        """Merge in the codes of the given slots."""
        order = np.argsort(slots, kind="stable")
        numbers, places = np.divmod(slots[order], BLOCK_SLOTS)
        for part in np.split(np.arange(len(order)), np.flatnonzero(np.diff(numbers)) + 1):
            if len(part):
                block = self._block(int(numbers[part[0]]))
                np.maximum.at(block, places[part], codes[order[part]])

    def merge(self, other: "Timeline", start: int, stop: int) -> None:
        for number, part in other._overlaps(start, stop):
            mine = self._block(number)[part]
            np.maximum(mine, other._blocks[number][part], out=mine)

    def clear(self, start: int, stop: int) -> None:
        for number, part in self._overlaps(start, stop):
            self._blocks[number][part] = UNOBSERVED

    def tally(self, start: int, stop: int) -> Tally:
        seen = np.zeros(256, dtype=np.int64)
        for number, part in self._overlaps(start, stop):
            seen += np.bincount(self._blocks[number][part], minlength=256)
        observed = int(seen.sum() - seen[UNOBSERVED])
        return Tally(observed, int(seen @ _MOVEMENT_150THS) / MAX_COUNT)

    def binned(self, start: int, stop: int) -> tuple[Ints, Floats]:
        """The observed and the movement slots in each 5 minutes from `start`."""
        codes = np.zeros(-((start - stop) // BIN_SLOTS) * BIN_SLOTS, dtype=np.uint8)
        for number, part in self._overlaps(start, stop):
            first = number * BLOCK_SLOTS + part.start - start
            codes[first : first + part.stop - part.start] = self._blocks[number][part]
        bins = codes.reshape(-1, BIN_SLOTS)
        return np.count_nonzero(bins, axis=1), _MOVEMENT_150THS[bins].sum(axis=1) / MAX_COUNT

    def acceleration_slots(self, start: int, stop: int) -> int:
        """The slots in which a fall could have been seen: counts cannot show one."""
        parts = (self._blocks[number][part] for number, part in self._overlaps(start, stop))
        return sum(int((codes >= FLAT).sum()) for codes in parts)

    def observed_ranges(self, start: int, stop: int) -> list[tuple[int, int]]:
        return self._runs(start, stop, lambda codes: codes != UNOBSERVED)

    def ranges_of(self, code: int) -> list[tuple[int, int]]:
        return self._runs(*self.span(), lambda codes: codes == code)

    def blocks(self) -> Iterator[tuple[int, Codes]]:
        """Each block's first slot and codes, in time order."""
        for number in sorted(self._blocks):
            yield number * BLOCK_SLOTS, self._blocks[number]

    def span(self) -> tuple[int, int]:
        """A range that holds every observed slot."""
        if not self._blocks:
            return 0, 0
        return min(self._blocks) * BLOCK_SLOTS, (max(self._blocks) + 1) * BLOCK_SLOTS

    def packed_blocks(self) -> Iterator[tuple[int, bytes]]:
        """Each block's first slot and its codes, compressed for storage."""
        return ((first, zlib.compress(codes.tobytes())) for first, codes in self.blocks())

    def merge_packed_block(self, first_slot: int, packed: bytes) -> None:
        block = self._block(first_slot // BLOCK_SLOTS)
        np.maximum(block, np.frombuffer(zlib.decompress(packed), dtype=np.uint8), out=block)

    def _block(self, number: int) -> Codes:
        if number not in self._blocks:
            self._blocks[number] = np.zeros(BLOCK_SLOTS, dtype=np.uint8)
        return self._blocks[number]

    def _runs(self, start: int, stop: int, test: Callable[[Codes], Flags]) -> list[tuple[int, int]]:
        runs: list[tuple[int, int]] = []
        for number, part in self._overlaps(start, stop):
            first = number * BLOCK_SLOTS + part.start
            lows, highs = (edges + first for edges in true_runs(test(self._blocks[number][part])))
            for low, high in zip(lows.tolist(), highs.tolist(), strict=True):
                continues = runs and runs[-1][1] == low
                runs.append((runs.pop()[0] if continues else low, high))
        return runs

    def _overlaps(self, start: int, stop: int) -> Iterator[tuple[int, slice]]:
        for number in sorted(self._blocks):
            first = number * BLOCK_SLOTS
            low, high = max(start - first, 0), min(stop - first, BLOCK_SLOTS)
            if low < high:
                yield number, slice(low, high)
