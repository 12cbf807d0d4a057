"""How a post's samples fit among a band's stored chunks."""

import enum
from collections.abc import Mapping
from uuid import UUID

import numpy as np

from motion import Acceleration
from motion._signals import US_PER_S
from streaming.models import QUARTER_US, Chunk
from streaming.samples import joined, unpack

_ADJOINS_US = US_PER_S
# Fewer than this may be a burst with equal stamps that two chunks share.
_LEAST_CLASHES = 3


class Overlap(enum.Enum):
    APART = enum.auto()
    ADJOINS = enum.auto()
    REPEATS = enum.auto()
    # Other readings are stored for the same moments, so the clock has passed them twice.
    CLASHES = enum.auto()


def overlap_of(band_id: UUID, signals: Mapping[str, Acceleration], shift_us: int) -> Overlap:
    near = repeats = clashes = 0
    for kind, signal in signals.items():
        times_us = signal.times_us + shift_us
        stored = _stored(band_id, kind, int(times_us[0]), int(times_us[-1]))
        near += len(stored.times_us)
        if len(stored.times_us) < 2:
            continue
        known = set(map(tuple, stored.xyz_g.T.tolist()))
        is_known = np.array([tuple(xyz) in known for xyz in signal.xyz_g.T.tolist()])
        steps_us = np.diff(stored.times_us)
        after = np.searchsorted(stored.times_us, times_us).clip(1, len(steps_us))
        is_covered = (times_us >= stored.times_us[0]) & (times_us <= stored.times_us[-1])
        is_covered &= steps_us[after - 1] <= 1.5 * np.quantile(steps_us, 0.9, method="lower")
        repeats += int((is_covered & is_known).sum())
        clashes += int((is_covered & ~is_known).sum())
    if clashes >= _LEAST_CLASHES and clashes > repeats / 10:
        return Overlap.CLASHES
    if repeats > clashes:
        return Overlap.REPEATS
    return Overlap.ADJOINS if near else Overlap.APART


def _stored(band_id: UUID, kind: str, first_us: int, last_us: int) -> Acceleration:
    first_us, last_us = first_us - _ADJOINS_US, last_us + _ADJOINS_US
    chunks = Chunk.objects.filter(
        band=band_id,
        kind=kind,
        last_us__range=(first_us, last_us + QUARTER_US),
        first_us__lte=last_us,
    )
    signal = joined(unpack(bytes(packed)) for packed in chunks.values_list("packed", flat=True))
    return signal.between(first_us, last_us)
