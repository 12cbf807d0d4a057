"""How a log's stamps advance, in whatever unit they have."""

from dataclasses import dataclass

import numpy as np

from motion.readers._spool import Held, some_of

_BLOCKS_SAMPLED = 5


@dataclass(frozen=True)
class Pace:
    # From one row to the next on average, gaps left out. 0 if all stamps are alike.
    step: float
    # From one stamp to the next different one, usually.
    tick: float
    # How many rows usually share a stamp.
    rows_per_stamp: float
    typical_stamp: float


def pace_of(blocks: list[Held]) -> Pace:
    sampled = [np.sort(block.stamps()) for block in some_of(blocks, _BLOCKS_SAMPLED)]
    typical = float(np.median([stamps[len(stamps) // 2] for stamps in sampled]))
    span = max(block.most for block in blocks) - min(block.least for block in blocks)
    mean_step = span / max(sum(block.size for block in blocks) - 1, 1)
    steps = np.concatenate([np.diff(stamps) for stamps in sampled])
    moves = np.flatnonzero(steps)
    if not len(moves):
        return Pace(mean_step, span, max(block.size for block in blocks), typical)
    ticks = np.sort(steps[moves])
    # Longer than the wait between bursts, and shorter than most gaps.
    usual = ticks[ticks <= 3 * ticks[int(0.99 * (len(ticks) - 1) - 0.5)]]
    # The rows of the first and the last stamp may be only some of theirs.
    sizes = np.diff(moves) if len(moves) > 1 else np.diff([-1, moves[0], len(steps)]).max()
    step = float(usual.sum()) / (len(steps) - len(ticks) + len(usual))
    # Shuffled rows lie further apart in one block than in the whole.
    return Pace(
        min(step, mean_step), float(ticks[(len(ticks) - 1) // 2]), float(np.median(sizes)), typical
    )
