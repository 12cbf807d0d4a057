"""How a log's stamps advance, in whatever unit they have."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motion.readers._spool import Held

_STRETCHES, _STRETCH_ROWS = 3, 30_000


@dataclass(frozen=True)
class Pace:
    # From one row to the next on average, gaps left out. 0 if all stamps are alike.
    step: float
    # From one stamp to the next different one, usually.
    tick: float
    # How many rows usually share a stamp.
    rows_per_stamp: float
    typical_stamp: float
    # `rows_per_stamp` as seen between two other stamps, which beats a nominal rate. Else 0.
    rows_per_whole_stamp: float = 0
    # The newest came first, so rows that share a stamp may be in either order.
    is_turned: bool = False


def pace_of(blocks: list[Held], gap: float = np.inf) -> Pace:
    """A step longer than `gap` is no wait between bursts."""
    sampled = _stretches(blocks)
    typical = float(np.sort([each[len(each) // 2] for each in sampled])[len(sampled) // 2])
    span = max(block.most for block in blocks) - min(block.least for block in blocks)
    mean_step = span / max(sum(block.size for block in blocks) - 1, 1)
    steps = np.concatenate([np.diff(stamps) for stamps in sampled])
    moves = np.flatnonzero(steps)
    if not len(moves):
        return Pace(mean_step, span, max(map(len, sampled)), typical)
    ticks = np.sort(steps[moves]).astype(float)
    tick = float(ticks[(len(ticks) - 1) // 2])
    # Longer than the wait between bursts, and shorter than most gaps.
    longest = min(3 * ticks[int(0.99 * (len(ticks) - 1) - 0.5)], max(gap, 2.5 * tick))
    usual = ticks[ticks <= longest]
    # The rows of the first and the last stamp may be only some of theirs.
    sizes = np.diff(moves) if len(moves) > 1 else np.diff([-1, moves[0], len(steps)]).max()
    step = float(usual.sum()) / (len(steps) - len(ticks) + len(usual))
    size = float(np.median(sizes))
    return Pace(min(step, mean_step), tick, size, typical, size if len(moves) > 1 else 0)


def is_shuffled(blocks: list[Held]) -> bool:
    """Whether neighbours in time lie far apart in the file."""
    if 10 * min(_count_steps(blocks)) < sum(block.size for block in blocks):
        return False
    stamps = max(blocks, key=lambda block: block.size).stamps()[:_STRETCH_ROWS]
    # At random, a row is a third of all rows away in time from the one before it.
    apart = np.abs(np.diff(np.searchsorted(np.sort(stamps), stamps)))
    return len(stamps) > 10 and bool(apart.mean() > len(stamps) / 5)


def is_newest_first(blocks: list[Held]) -> bool:
    forward, backward = _count_steps(blocks)
    return backward > forward


def _count_steps(blocks: list[Held]) -> tuple[int, int]:
    seams = np.sign([b.first - a.last for a, b in pairwise(blocks)])
    return (
        sum(block.steps.forward for block in blocks) + int((seams > 0).sum()),
        sum(block.steps.backward for block in blocks) + int((seams < 0).sum()),
    )


def _stretches(blocks: list[Held]) -> list[NDArray[Any]]:
    """The stamps of a short log, or of some parts of a long one, each sorted."""
    rows = sum(block.size for block in blocks)
    if rows <= _STRETCHES * _STRETCH_ROWS:
        return [np.sort(np.concatenate([block.stamps() for block in blocks]))]
    if is_shuffled(blocks):
        return [_middle_in_time(blocks, rows)]
    starts = np.linspace(0, rows - _STRETCH_ROWS, _STRETCHES).astype(int).tolist()
    return [np.sort(stamps_from(blocks, start, _STRETCH_ROWS)) for start in starts]


def stamps_from(blocks: list[Held], start: int, rows: int) -> NDArray[Any]:
    parts = []
    for block in blocks:
        low, high = max(start, 0), min(start + rows, block.size)
        if low < high:
            parts.append(block.stamps(low, high))
        start -= block.size
    return np.concatenate(parts)


def _middle_in_time(blocks: list[Held], rows: int) -> NDArray[Any]:
    every = -(-rows // _STRETCH_ROWS)
    shown = np.sort(np.concatenate([block.stamps()[::every].copy() for block in blocks]))
    middle, reach = len(shown) // 2, max(_STRETCH_ROWS // every // 2, 1)
    low, high = shown[max(middle - reach, 0)], shown[min(middle + reach, len(shown) - 1)]
    most = 4 * _STRETCH_ROWS // len(blocks) + 1000  # in case very many rows share a stamp
    parts = (block.stamps() for block in blocks)
    return np.sort(np.concatenate([p[(p >= low) & (p <= high)][:most].copy() for p in parts]))
