"""Adding gravity back, where a phone has put it in a table apart from the movement."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from motion._errors import LogError
from motion._signals import Floats
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._limits import MAX_AT_ONCE

# A wrist can turn over in little more.
_FARTHEST_S = 0.25


def with_gravity(
    movement: Iterator[Block], gravity: Iterator[Block], reading: Reading, *, ticks_per_s: float
) -> Iterator[Block]:
    """Both have numbers for times, on one clock, but need not be sampled at the same moments."""
    known = np.empty((4, 0))  # time, x, y, z
    reach, kept, lost = _FARTHEST_S * ticks_per_s, 0, 0
    for block in movement:
        times = _times(block)
        while not known.size or known[0, -1] < times.max():
            if (more := next(gravity, None)) is None:
                break
            known = np.hstack([known, np.vstack([_times(more), more.values])])
            known = known[:, known[0] >= times.min() - 10 * reach][:, -MAX_AT_ONCE:]
            known = known[:, known[0].argsort(kind="stable")]
        is_near = _distances(times, known[0]) <= reach
        kept, lost = kept + int(is_near.sum()), lost + int((~is_near).sum())
        if is_near.any():
            pulls = [np.interp(times[is_near], known[0], axis) for axis in known[1:]]
            values = block.values.compress(is_near, axis=1) + np.array(pulls)
            yield replace(block, stamps=block.stamps[is_near], values=values)
    if not kept:
        raise LogError("Gravity was not recorded at the same time as the acceleration.")
    if lost:
        reading.warnings.append(f"Samples with no reading of gravity were left out: {lost:,}.")


def _times(block: Block) -> Floats:
    if block.kind != Stamps.NUMBER or len(block.values) != 3:
        raise LogError("The app's tables were changed, so gravity cannot be added. Export again.")
    return np.asarray(block.stamps, np.float64)


def _distances(times: Floats, others: Floats) -> Floats:
    """To the nearest of the others, which are in order."""
    others = np.concatenate([[-np.inf], others, [np.inf]])
    after = others.searchsorted(times)
    return np.asarray(np.minimum(times - others[after - 1], others[after] - times))
