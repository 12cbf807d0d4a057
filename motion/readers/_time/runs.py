"""A log as runs: the rows, in the file's order, between two leaps of its stamps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from motion._signals import US_PER_DAY, Flags, Floats, Ints
from motion.readers._spool import Held

_MOST_RUNS = 50_000
_COMPARED_ROWS, _MOST_COMPARED_ROWS = 200, 50_000


@dataclass
class Run:
    """Rows are numbered through the whole log."""

    start: int
    stop: int
    first_us: int
    last_us: int
    shift_us: int = 0

    @property
    def size(self) -> int:
        return self.stop - self.start


class Table:
    """All blocks as one. A step longer than `leap_us`, either way, ends a run."""

    def __init__(self, blocks: list[Held], leap_us: int) -> None:
        self._blocks, self.leap_us = blocks, leap_us
        self._starts = np.cumsum([0, *(block.size for block in blocks)])

    def runs(self) -> list[Run] | None:
        """None if there are too many, even with all gaps of under a day overlooked."""
        return self._runs(self.leap_us) or self._runs(max(US_PER_DAY, self.leap_us))

    def clash(self, run: Run, other: Run) -> bool:
        """A late chunk fills a hole, and one that was sent twice has the same samples."""
        first_us = max(run.first_us, other.first_us)
        span = first_us, min(run.last_us, other.last_us, first_us + 3 * self.leap_us)
        own, theirs = (self._samples(each, *span) for each in (run, other))
        known = {*map(tuple, theirs.tolist())}
        repeats = [tuple(row) in known for row in own[:_COMPARED_ROWS].tolist()]
        is_dense = 0.7 * len(own) <= len(theirs) <= len(own) / 0.7
        return is_dense and 10 * sum(repeats) < 9 * len(repeats)

    def shift(self, runs: list[Run]) -> None:
        shifts: dict[Held, list[tuple[slice, int]]] = {}
        for run in runs:
            for block, low, high in self._parts(run) if run.shift_us else ():
                shifts.setdefault(block, []).append((slice(low, high), run.shift_us))
        for block, parts in shifts.items():
            stamps: Ints = block.stamps().copy()
            for part, shift_us in parts:
                stamps[part] += shift_us
            block.restamp(stamps)

    def _runs(self, gap_us: int) -> list[Run] | None:
        runs = [Run(0, 0, self._blocks[0].first, self._blocks[0].first)]
        for block, at in zip(self._blocks, self._starts.tolist(), strict=False):
            stamps = np.concatenate([[runs[-1].last_us], block.stamps()])
            steps_us = np.diff(stamps)
            cuts = np.flatnonzero((steps_us > gap_us) | (steps_us < -self.leap_us))
            if len(runs) + len(cuts) > _MOST_RUNS:
                return None
            for cut in cuts.tolist():
                runs[-1].stop, runs[-1].last_us = at + cut, int(stamps[cut])
                runs.append(Run(at + cut, 0, int(stamps[cut + 1]), 0))
            runs[-1].stop, runs[-1].last_us = at + block.size, block.last
        return runs

    def _parts(self, run: Run) -> Iterator[tuple[Held, int, int]]:
        first, last = np.searchsorted(self._starts, [run.start, run.stop - 1], side="right") - 1
        for place in range(first, last + 1):
            block, at = self._blocks[place], int(self._starts[place])
            yield block, max(run.start - at, 0), min(run.stop - at, block.size)

    def _samples(self, run: Run, first_us: int, last_us: int) -> Floats:
        """A row for each of the run's samples in these times: the stamp, then the values."""
        parts: list[Floats] = []
        for block, low, high in self._parts(run):
            if block.least <= last_us and block.most >= first_us:
                stamps = block.stamps(low, high)
                kept: Flags = (stamps >= first_us) & (stamps <= last_us)
                parts.append(np.vstack([stamps[kept], block.values(low, high)[:, kept]]).T)
                if sum(map(len, parts)) > _MOST_COMPARED_ROWS:
                    break
        return np.concatenate(parts) if parts else np.empty((0, 4))
