"""ActiLife fills the time that a band slept with its last sample. That is no observation."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from motion._signals import Flags, true_runs
from motion.readers._blocks import Block


def without_repeats(blocks: Iterable[Block], least: int, warnings: list[str]) -> Iterator[Block]:
    """Leaves out runs of `least` or more rows that repeat the row before them."""
    left_out = 0
    for block, is_repeat in _marked(blocks, least):
        if is_repeat.any():
            left_out += int(is_repeat.sum())
            values = block.values.compress(~is_repeat, axis=1)
            block = replace(block, stamps=block.stamps[~is_repeat], values=values)
        yield block
    if left_out:
        warnings.append(
            "Rows that repeat the last sample while the band slept were left out as not observed: "
            f"{left_out:,}."
        )


def _marked(blocks: Iterable[Block], least: int) -> Iterator[tuple[Block, Flags]]:
    """A block waits while the run at its end may yet grow long enough."""
    waiting: deque[tuple[Block, Flags]] = deque()
    last, run = np.full((3, 1), np.nan), 0
    for block in blocks:
        values = block.values
        # Zeros are left out later, as in any log.
        repeats = (np.diff(values, prepend=last) == 0).all(axis=0) & values.any(axis=0)
        starts, ends = true_runs(repeats)
        lengths = ends - starts + run * (starts == 0)
        if run and repeats[0] and lengths[0] >= least:
            _mark_ends(waiting, run)
        repeats[repeats] = (lengths >= least).repeat(ends - starts)
        last, run = (
            values[:, -1:],
            int(lengths[-1]) if len(ends) and ends[-1] == len(repeats) else 0,
        )
        waiting.append((block, repeats))
        while waiting and sum(len(flags) for _, flags in waiting) - len(waiting[0][1]) >= least:
            yield waiting.popleft()
    yield from waiting


def _mark_ends(waiting: deque[tuple[Block, Flags]], rows: int) -> None:
    for _, flags in reversed(waiting):
        flags[max(len(flags) - rows, 0) :] = True
        rows = max(rows - len(flags), 0)
