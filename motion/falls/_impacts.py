"""The cheap screen: peaks that could be a fall, each with the signal around it.

Every band is first brought to one rate and one range, so that a model cannot tell devices apart
by either.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from motion._signals import Acceleration, Floats, Ints
from motion.falls._timing import even_stretches, moving_mean

GRID_HZ = 50
HALF_WINDOW = 3 * GRID_HZ

_RANGE_G = 4.0
_PEAK_G = 1.5
_PEAK_SPACING = GRID_HZ
_BATCH = 2000


@dataclass(frozen=True)
class Impacts:
    """`windows_g` is indexed by impact, axis and sample, with the peak in the middle."""

    offsets_s: Floats
    windows_g: Floats


def find_impacts(signal: Acceleration) -> Iterator[Impacts]:
    """Batches of impacts in time order."""
    for part, offsets_s in even_stretches(signal):
        grid_s = np.arange(offsets_s[0], offsets_s[-1], 1 / GRID_HZ)
        if len(grid_s) < GRID_HZ:
            continue
        xyz_g = signal.xyz_g[:, part]
        per_step = round(len(offsets_s) / len(grid_s))
        if per_step > 1:
            xyz_g = moving_mean(xyz_g, per_step)
        grid_g = np.stack([np.interp(grid_s, offsets_s, axis) for axis in xyz_g])
        np.clip(grid_g, -_RANGE_G, _RANGE_G, out=grid_g)
        peaks = _peaks(np.einsum("ij,ij->j", grid_g, grid_g))
        for first in range(0, len(peaks), _BATCH):
            batch = peaks[first : first + _BATCH]
            # Past an end of the recording, the last sample is held.
            windows_g = grid_g.take(_around(batch, HALF_WINDOW), axis=1, mode="clip")
            yield Impacts(grid_s[batch], windows_g.transpose(1, 0, 2))


def _around(places: Ints, reach: int) -> Ints:
    return places[:, None] + np.arange(-reach, reach + 1)


def _peaks(squared: Floats) -> Ints:
    """Samples over the screening level that nothing near them exceeds. Of equals, the first."""
    middle = squared[1:-1]
    places = 1 + np.flatnonzero(
        (middle > _PEAK_G**2) & (middle > squared[:-2]) & (middle >= squared[2:])
    )
    highest = [
        batch[squared.take(_around(batch, _PEAK_SPACING), mode="clip").argmax(1) == _PEAK_SPACING]
        for batch in np.split(places, range(_BATCH, len(places), _BATCH))
    ]
    return np.concatenate(highest)
