"""A long recording as overlapping windows, each of which can be analysed alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from motion._errors import LogError
from motion._signals import US_PER_S, Acceleration, joined
from motion.activity import SLOT_S
from motion.falls import FOLLOW_S, LOOK_BACK_S
from motion.readers._limits import MAX_AT_ONCE

_SAMPLES = 1 << 18
_BACK_US, _AHEAD_US, _SLOT_US = (s * US_PER_S for s in (LOOK_BACK_S, FOLLOW_S, SLOT_S))
_EVER_US = 1 << 62


@dataclass(frozen=True)
class Window:
    """It answers for the whole slots from `start_us` to before `stop_us`. The rest is context."""

    signal: Acceleration
    start_us: int
    stop_us: int

    @property
    def own(self) -> slice:
        return slice(*np.searchsorted(self.signal.times_us, [self.start_us, self.stop_us]).tolist())


def windows_of(pieces: Iterable[Acceleration]) -> Iterator[Window]:
    held: list[Acceleration] = []
    start_us, fresh = -_EVER_US, 0
    for piece in pieces:
        held.append(piece)
        fresh += len(piece.times_us)
        stop_us = (int(piece.times_us[-1]) - _AHEAD_US - 1) // _SLOT_US * _SLOT_US
        if fresh >= _SAMPLES and stop_us - _BACK_US > max(start_us, held[0].times_us[0]):
            signal = joined(held)
            yield Window(signal, start_us, stop_us)
            held, start_us, fresh = [signal.between(stop_us - _BACK_US, _EVER_US)], stop_us, 0
        elif fresh > MAX_AT_ONCE:
            raise LogError("In places the times hardly advance. Check the time column.")
    if held:
        yield Window(joined(held), start_us, _EVER_US)
