"""What has come of a band's signal between two times, and whether any of it is missing."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from devices.models import Band
from motion import Acceleration
from motion._signals import US_PER_S, Ints
from streaming.logfile import samples_in
from streaming.models import QUARTER_US, Chunk, Quarter
from streaming.samples import joined, unpack, with_gravity

# A wrist can be weightless or shaken for a moment, but not for this long.
_ENOUGH_TO_TELL_S = 3
_USUAL_G = (0.5, 4.0)
# A step between two chunks that is this much longer than those within them has lost samples.
_HOLE = 1.5


class Piece(NamedTuple):
    """`received_at` is None for what is already in a log."""

    kind: str
    signal: Acceleration
    received_at: datetime | None

    @property
    def first_us(self) -> int:
        return int(self.signal.times_us[0])

    @property
    def last_us(self) -> int:
        return int(self.signal.times_us[-1])


@dataclass(frozen=True)
class Window:
    signal: Acceleration
    pieces: list[Piece]
    # The times of samples that still lack their gravity.
    unpaired_us: Ints

    @classmethod
    def of(cls, pieces: list[Piece]) -> "Window":
        total, linear, gravity = (
            joined(piece.signal for piece in pieces if piece.kind == kind)
            for kind in (Chunk.Kind.TOTAL, Chunk.Kind.LINEAR, Chunk.Kind.GRAVITY)
        )
        paired, unpaired_us = with_gravity(linear, gravity)
        return cls(joined([total, paired]), pieces, unpaired_us)

    def pieces_within(self, first_us: int, last_us: int) -> list[Piece]:
        return [p for p in self.pieces if p.first_us <= last_us and p.last_us >= first_us]

    def is_whole(self, first_us: int, last_us: int) -> bool:
        """False where more of this span may be on its way."""
        times_us = self.signal.times_us
        low, high = np.searchsorted(times_us, [first_us, last_us + 1])
        if low == 0 or high == len(times_us):
            return False
        if ((self.unpaired_us >= first_us) & (self.unpaired_us <= last_us)).any():
            return False
        starts_us, steps_us = times_us[low - 1 : high], np.diff(times_us[low - 1 : high + 1])
        is_inner = np.zeros(len(steps_us), dtype=bool)
        for piece in self.pieces_within(first_us, last_us):
            if piece.kind != Chunk.Kind.GRAVITY:
                is_inner |= (starts_us >= piece.first_us) & (starts_us < piece.last_us)
        usual_us = np.quantile(steps_us[is_inner], 0.98) if is_inner.any() else steps_us.min()
        return bool((steps_us[~is_inner] <= _HOLE * usual_us).all())

    def fault(self) -> str:
        """Why falls cannot be found in it, for whoever set the device up. Usually empty."""
        signal, unpaired_us = self.signal, self.unpaired_us
        is_unpaired = len(unpaired_us) > len(signal.times_us)
        if is_unpaired and np.ptp(unpaired_us) >= _ENOUGH_TO_TELL_S * US_PER_S:
            return _(
                "The accelerometer's readings have gravity removed, and no gravity has come, so "
                "falls cannot be found. In Sensor Logger, switch on Gravity as well."
            )
        if not signal.rate_hz or len(signal.times_us) < _ENOUGH_TO_TELL_S * signal.rate_hz:
            return ""
        usual_g = float(np.median(signal.magnitude_g))
        if _USUAL_G[0] <= usual_g <= _USUAL_G[1]:
            return ""
        return _(
            "The signal reads about %.2f g, where gravity alone is 1 g, so falls cannot be found. "
            "Send the total acceleration, with gravity in it, and check the units."
        ) % (usual_g,)


def window_of(band: Band, first_us: int, last_us: int) -> Window:
    """It may read stored logs, so do not call it inside a transaction."""
    chunks = Chunk.objects.filter(
        band=band, last_us__range=(first_us, last_us + QUARTER_US), first_us__lte=last_us
    )
    rows = chunks.values_list("kind", "packed", "received_at")
    pieces = [Piece(kind, unpack(bytes(packed)), at) for kind, packed, at in rows]
    # After the chunks, so that one that is moved into a log meanwhile is not missed.
    quarters = Quarter.objects.filter(
        band=band,
        log__band=band,  # unless it has since been moved to another
        start_us__range=(first_us - QUARTER_US, last_us),
        first_us__lte=last_us,
        last_us__gte=first_us,
    )
    for quarter in quarters.exclude(log__file=""):
        logged = samples_in(quarter.log).between(first_us, last_us)
        if len(logged.times_us):
            pieces.append(Piece(Chunk.Kind.TOTAL, logged, None))
    return Window.of(pieces)
