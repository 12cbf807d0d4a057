"""Pieces of a stream as arrays: packing them, joining them, and adding gravity back."""

from collections.abc import Iterable

import numpy as np

from motion import Acceleration
from motion._signals import Flags, Floats, Ints

NOTHING = Acceleration(np.empty(0, np.int64), np.empty((3, 0)))

# Finer than any watch, and coarse enough that a sample sent twice comes out the same.
_TICK_US, _STEPS_PER_G = 100, 10_000
_PACKED = np.dtype([("time_us", "<i8"), ("xyz", "<i4", 3)])
_GRAVITY_STEP_US = 100_000


def rounded(times_us: Floats | Ints, xyz_g: Floats) -> Acceleration:
    """In time order, and as it will be once stored."""
    ticks = np.rint(times_us / _TICK_US).astype(np.int64)
    order = np.argsort(ticks, kind="stable")
    steps = np.rint(xyz_g[:, order] * _STEPS_PER_G).astype(np.int64)
    return Acceleration(ticks[order] * _TICK_US, steps / _STEPS_PER_G)


def pack(signal: Acceleration) -> bytes:
    rows = np.empty(len(signal.times_us), _PACKED)
    rows["time_us"], rows["xyz"] = signal.times_us, np.rint(signal.xyz_g.T * _STEPS_PER_G)
    return rows.tobytes()


def unpack(packed: bytes) -> Acceleration:
    rows = np.frombuffer(packed, _PACKED)
    return Acceleration(rows["time_us"], rows["xyz"].T / _STEPS_PER_G)


def joined(pieces: Iterable[Acceleration]) -> Acceleration:
    """One signal from pieces in any order. A sample that several of them hold counts once."""
    parts = sorted(
        (piece for piece in pieces if len(piece.times_us)),
        key=lambda piece: (piece.times_us[0], piece.times_us[-1]),
    )
    if not parts:
        return NOTHING
    times_us = np.concatenate([part.times_us for part in parts])
    order = np.argsort(times_us, kind="stable")
    signal = Acceleration(times_us[order], np.hstack([part.xyz_g for part in parts])[:, order])
    owners = np.repeat(np.arange(len(parts)), [len(part.times_us) for part in parts])[order]
    is_shared = (np.diff(signal.times_us) == 0) & (np.diff(owners) != 0)
    return signal.part(~_repeats(signal, owners)) if is_shared.any() else signal


def with_gravity(linear: Acceleration, gravity: Acceleration) -> tuple[Acceleration, Ints]:
    """The samples whose gravity is known, with it added, and the times of the others."""
    times_us, known_us = linear.times_us, gravity.times_us
    if not len(known_us):
        return NOTHING, times_us
    usual_us = np.median(np.diff(known_us)) if len(known_us) > 1 else 0
    before = np.searchsorted(known_us, times_us, side="right") - 1
    after = np.searchsorted(known_us, times_us)
    apart_us = known_us.take(after, mode="clip") - known_us.take(before, mode="clip")
    is_known = (before >= 0) & (after < len(known_us))
    is_known &= apart_us <= max(_GRAVITY_STEP_US, 2.5 * usual_us)
    paired = linear.part(is_known)
    gravity_g = np.array([np.interp(paired.times_us, known_us, axis) for axis in gravity.xyz_g])
    return rounded(paired.times_us, paired.xyz_g + gravity_g), times_us[~is_known]


def _repeats(signal: Acceleration, owners: Ints) -> Flags:
    """Samples that an earlier piece holds too. Within one piece, a burst may hold equal ones."""
    order = np.lexsort((*signal.xyz_g, signal.times_us))
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (np.diff(signal.times_us[order]) != 0) | np.diff(signal.xyz_g[:, order]).any(0)
    repeats = np.empty(len(order), dtype=bool)
    repeats[order] = owners[order] != owners[order][is_new][is_new.cumsum() - 1]
    return repeats
