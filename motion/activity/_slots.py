"""From samples or counts to slots."""

import numpy as np

from motion._signals import MAX_COUNT, Acceleration, Counts, Flags, Floats, Ints
from motion.activity._timeline import COUNT_ZERO, FLAT, MOVING, SLOT_US, STILL, Timeline

# The margin keeps a sample of exactly 1.1 g from exceeding 1.1 g by rounding.
_MOVEMENT_G = 1.1 + 1e-9
# Just above the noise of a wrist accelerometer that lies on a table.
_FLAT_G = 0.013


def timeline_of(signal: Acceleration | Counts) -> Timeline:
    timeline = Timeline()
    slots = signal.times_us // SLOT_US
    if isinstance(signal, Counts):
        codes = (signal.movement_counts + COUNT_ZERO).astype(np.uint8)
        timeline.mark((slots[:, None] + np.arange(MAX_COUNT)).ravel(), codes.repeat(MAX_COUNT))
        return timeline
    firsts = np.flatnonzero(np.diff(slots, prepend=slots[0] - 1))
    moving = np.maximum.reduceat(signal.magnitude_g, firsts) > _MOVEMENT_G
    resting = np.where(_is_flat(signal.xyz_g, firsts), FLAT, STILL)
    timeline.mark(slots[firsts], np.where(moving, MOVING, resting).astype(np.uint8))
    return timeline


def _is_flat(xyz_g: Floats, firsts: Ints) -> Flags:
    """No axis varies within the slot, or has shifted since the slot before."""
    sizes = np.diff(firsts, append=xyz_g.shape[1])
    flat = np.ones(len(firsts), dtype=bool)
    for axis in xyz_g:
        mean = np.add.reduceat(axis, firsts) / sizes
        variance = np.add.reduceat(axis * axis, firsts) / sizes - mean * mean
        flat &= (variance <= _FLAT_G**2) & (np.abs(np.diff(mean, prepend=mean[0])) <= _FLAT_G)
    return flat
