"""Blocks in the file's order to pieces in time order, with what was sent twice left out."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from motion._errors import LogError
from motion._signals import Flags, Floats, Ints
from motion.readers._limits import MAX_AT_ONCE
from motion.readers._spool import Held

PIECE_ROWS = 1 << 17
# Each block shows one stamp in so many, from which the edges of the pieces are chosen.
_SHOWN = 256
# Shuffled rows give a part for every block in every piece. So many are about 50 million rows.
_MOST_PARTS = 1_000_000


def sort_each(blocks: list[Held]) -> None:
    passes, last = 0, blocks[0].first
    for block in blocks:
        block.first_pass = passes + (block.first < last)
        passes, last = block.first_pass + block.steps.backward, block.last
        block.sort()


def in_time_order(blocks: list[Held]) -> Iterator[tuple[Ints, Floats]]:
    """After `sort_each`. Rows with one stamp stay in one piece, and in the order of the file."""
    for parts in _parts_by_piece(blocks):
        if sum(high - low for _, low, high in parts) > MAX_AT_ONCE:
            raise LogError("The times hardly advance from row to row. Check the time column.")
        times_us = np.concatenate([block.stamps(low, high) for block, low, high in parts])
        values = np.concatenate([block.values(low, high) for block, low, high in parts], axis=1)
        if (times_us[1:] > times_us[:-1]).all():
            yield times_us, values
            continue
        passes = np.concatenate([block.passes(low, high) for block, low, high in parts])
        if passes.min() < passes.max():
            order = np.argsort(times_us, kind="stable")
            times_us, values = times_us[order], values.take(order, axis=1)
            kept = ~_sent_again(times_us, values, passes[order])
            times_us, values = times_us[kept], values.compress(kept, axis=1)
        yield _without_doubles(times_us, values)


def _parts_by_piece(blocks: list[Held]) -> list[list[tuple[Held, int, int]]]:
    shown = np.sort(np.concatenate([block.stamps()[::_SHOWN].copy() for block in blocks]))
    edges = np.unique(shown[PIECE_ROWS // _SHOWN :: PIECE_ROWS // _SHOWN])
    pieces, parts = defaultdict(list), 0
    for block in blocks:
        first, last = np.searchsorted(edges, [block.least, block.most], side="right").tolist()
        cuts = np.searchsorted(block.stamps(), edges[first:last]).tolist() if last > first else []
        if (parts := parts + len(cuts)) > _MOST_PARTS:
            raise LogError("So long a log cannot be so far out of order. Sort its rows by time.")
        for piece, (low, high) in enumerate(
            zip([0, *cuts], [*cuts, block.size], strict=True), first
        ):
            if low < high:
                pieces[piece].append((block, low, high))
    return [pieces[number] for number in sorted(pieces)]


def _sent_again(times_us: Ints, values: Floats, passes: Ints) -> Flags:
    """A still band repeats itself within a burst. So a row's second coming in one pass over these
    times is a repeat only of its second coming in another."""
    is_shared = times_us[1:] == times_us[:-1]
    rows = np.flatnonzero(np.append(is_shared, False) | np.insert(is_shared, 0, False))
    rows = rows[np.lexsort([*values[:, rows], times_us[rows]])]
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (np.diff(times_us[rows]) != 0) | np.diff(values[:, rows]).any(axis=0)
    begins = is_new | (np.diff(passes[rows], prepend=-1) != 0)
    places = np.arange(len(rows))
    comings = places - np.maximum.accumulate(places * begins)
    _, firsts = np.unique(is_new.cumsum() * (len(rows) + 1) + comings, return_index=True)
    again = np.zeros(len(times_us), bool)
    again[np.delete(rows, firsts)] = True
    return again


def _without_doubles(times_us: Ints, values: Floats) -> tuple[Ints, Floats]:
    """A row that is written twice over, in a log whose samples otherwise have their own stamps."""
    is_shared = times_us[1:] == times_us[:-1]
    is_double = is_shared & (values[:, 1:] == values[:, :-1]).all(axis=0)
    in_threes = np.count_nonzero(is_shared[1:] & is_shared[:-1])
    if not is_double.any() or (is_shared & ~is_double).any() or in_threes > len(times_us) / 10:
        return times_us, values
    kept = np.insert(~is_double, 0, True)
    return times_us[kept], values.compress(kept, axis=1)
