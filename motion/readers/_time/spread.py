"""Stamps cut to whole seconds or minutes: the rows that share one are spread over its time."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

import numpy as np

from motion._signals import US_PER_S, Floats, Ints
from motion.readers._time.pace import Pace

_Piece = tuple[Ints, Floats]
_FAR_US = 1 << 61


def is_coarse(pace: Pace) -> bool:
    return pace.tick >= 0.9 * US_PER_S and pace.rows_per_stamp > 1


def spread(pieces: Iterable[_Piece], pace: Pace) -> Iterator[_Piece]:
    before_us, turner = -_FAR_US, _Turner()
    for piece, following in pairwise(chain(pieces, [(np.array([_FAR_US]), np.empty(0))])):
        stamps_us, values = piece
        if pace.is_turned:
            values = turner.smoothest(stamps_us, values)
        yield _spread(stamps_us, before_us, int(following[0][0]), pace), values
        before_us = int(stamps_us[-1])


class _Turner:
    """A spreadsheet that sorts the newest first leaves the rows of one stamp oldest first.

    Movement is continuous, so the right order joins each stamp's rows to the next's.
    """

    def __init__(self) -> None:
        self._votes = self._joins = 0

    def smoothest(self, stamps_us: Ints, values: Floats) -> Floats:
        firsts = np.flatnonzero(np.diff(stamps_us, prepend=stamps_us[0] - 1))
        lasts = np.append(firsts[1:], len(stamps_us)) - 1
        as_read = np.abs(values[:, firsts[1:]] - values[:, lasts[:-1]]).sum(axis=0)
        turned = np.abs(values[:, lasts[1:]] - values[:, firsts[:-1]]).sum(axis=0)
        self._votes += int(np.sign(as_read - turned).sum())
        self._joins += len(turned)
        if self._votes <= 2 * np.sqrt(self._joins):  # no more than chance gives
            return values
        mirrored = (firsts + lasts).repeat(lasts - firsts + 1) - np.arange(len(stamps_us))
        return np.asarray(values.take(mirrored, axis=1))


def _spread(stamps_us: Ints, before_us: int, after_us: int, pace: Pace) -> Ints:
    firsts = np.flatnonzero(np.diff(stamps_us, prepend=before_us))
    sizes = np.diff(firsts, append=len(stamps_us))
    ticks_us = np.diff(stamps_us[firsts], prepend=before_us, append=after_us)
    is_near = ticks_us <= 1.5 * pace.tick
    follows, is_followed = is_near[:-1], is_near[1:]
    lengths_us = np.where(is_followed, ticks_us[1:], pace.tick)
    steps_us = lengths_us / sizes
    # Where the recording begins or ends within a stamp's time, its rows fill only a part of it.
    is_edge = ~(follows & is_followed)
    usual_us = pace.tick / (pace.rows_per_whole_stamp or pace.rows_per_stamp)
    if not is_edge.all():  # counted again, now that what was sent twice is gone
        usual_us = float(np.median(steps_us[~is_edge]))
    steps_us[is_edge] = np.minimum(steps_us[is_edge], usual_us)
    waits_us = np.where(is_followed & ~follows, lengths_us - sizes * steps_us, 0)
    places = np.arange(len(stamps_us)) - firsts.repeat(sizes)
    offsets_us = waits_us.repeat(sizes) + places * steps_us.repeat(sizes)
    return np.asarray(stamps_us + np.rint(offsets_us).astype(np.int64))
