"""Phones write gravity in columns of its own, beside acceleration with or without it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from motion._signals import Floats
from motion.readers._blocks import Block


def with_gravity(blocks: Iterable[Block]) -> Iterator[Block]:
    """Blocks of six rows become three. It is settled once: a short block may hold just a fall."""
    is_total = None
    for block in blocks:
        if len(block.values) == 6:
            moving, gravity = block.values[:3], block.values[3:]
            if is_total is None and gravity.any():
                is_total = _holds(moving, gravity)
            block = replace(block, values=moving.copy() if is_total else moving + gravity)
        yield block


def _holds(moving: Floats, gravity: Floats) -> bool:
    along, whole = (np.einsum("ij,ij->", each, gravity) for each in (moving, gravity))
    # Loosely, since a phone may give one in g and the other in m/s², or with the other sign.
    steady = np.einsum("ij,ij->", moving, moving)
    return bool(abs(along) > 0.5 * whole or along**2 > 0.9 * whole * steady > 0.005 * whole**2)
