"""A band that does not read 1 g at rest, or whose range is too small to see an impact."""

from dataclasses import dataclass

import numpy as np

from motion._signals import Floats
from motion.readers._spool import Held

# Less than this is left alone: it is within the error of the bands that the detector learned from.
_TOLERATED_G = 0.05
# A larger error is a fault or a wrong scale, which no correction should hide.
_MOST_CORRECTED_G = 0.15
_FITTED_G = 0.03
# An offset shows only on an axis that has pointed both up and down (van Hees et al. 2014).
_TILTED_G = 0.3
_LEAST_RESTS, _LEAST_RESTS_TO_FIT = 3, 12

_SMALL_RANGES_G = (1.5, 2.0, 3.0)
_LEAST_RANGE_G = 3.9
_LEAST_CLIPPED = 3


@dataclass(frozen=True)
class Calibration:
    """For each axis: the true value is the reading, less the offset, over the gain."""

    offsets_g: Floats
    gains: Floats

    def applied(self, xyz_g: Floats) -> Floats:
        return np.asarray((xyz_g - self.offsets_g[:, None]) / self.gains[:, None])


def calibrate(rests_g: Floats, warnings: list[str]) -> Calibration | None:
    levels_g = np.linalg.norm(rests_g, axis=0)
    errors_g = np.sort(np.abs(levels_g - 1))
    # An offset may show in only one of the day's postures.
    least_off = max(len(errors_g) // 20, min(_LEAST_RESTS, len(errors_g) // 2 + 1))
    if not len(errors_g) or errors_g[-least_off] <= _TOLERATED_G:
        return None
    usual_g = float(np.median(levels_g))
    low_g, high_g = np.quantile(levels_g, [0.03, 0.97])
    reads = f"{usual_g:.2f}" if high_g - low_g < _TOLERATED_G else f"{low_g:.2f} to {high_g:.2f}"
    said = f"The band reads {reads} g at rest, not 1 g"
    fits = (Calibration(np.zeros(3), np.full(3, usual_g)), _each_axis(rests_g), _offsets(rests_g))
    for calibration in fits if len(levels_g) >= _LEAST_RESTS else ():
        if calibration and _explains(calibration, rests_g):
            warnings.append(f"{said}. Its readings were corrected for that.")
            return calibration
    way = "high" if high_g - 1 > 1 - low_g else "low"
    warnings.append(f"{said}, so its activity may read too {way}. Calibrate it.")
    return None


def _offsets(rests_g: Floats) -> Calibration | None:
    """The smallest offsets that put the rests on a sphere, for a band seen in few postures."""
    if rests_g.shape[1] < _LEAST_RESTS_TO_FIT:
        return None
    offsets_g = np.zeros(3)
    for _ in range(3):
        moved_g = rests_g - offsets_g[:, None]
        levels_g = np.linalg.norm(moved_g, axis=0)
        offsets_g += np.linalg.lstsq((moved_g / levels_g).T, levels_g - 1, rcond=0.05)[0]
    return Calibration(offsets_g, np.ones(3))


def _each_axis(rests_g: Floats) -> Calibration | None:
    """The ellipsoid through the readings at rest, by least squares."""
    is_tilted = (rests_g.min(axis=1) < -_TILTED_G) & (rests_g.max(axis=1) > _TILTED_G)
    if rests_g.shape[1] < _LEAST_RESTS_TO_FIT or not is_tilted.all():
        return None
    terms = np.vstack([rests_g**2, rests_g]).T
    fitted, _, rank, _ = np.linalg.lstsq(terms, np.ones(len(terms)), rcond=0.02)
    squares, lines = np.split(fitted, 2)
    if rank < len(fitted) or (squares <= 0).any():
        return None
    offsets_g = -lines / (2 * squares)
    return Calibration(offsets_g, np.sqrt((1 + squares @ offsets_g**2) / squares))


def _explains(calibration: Calibration, rests_g: Floats) -> bool:
    errors_g = np.abs(np.linalg.norm(calibration.applied(rests_g), axis=0) - 1)
    change_g = np.abs([calibration.gains - 1, calibration.offsets_g]).max()
    return bool(change_g <= _MOST_CORRECTED_G and np.quantile(errors_g, 0.95) <= _FITTED_G)


def check_range(
    blocks: list[Held], one_g: float, stated_g: float | None, warnings: list[str]
) -> None:
    range_g = stated_g or _clipped_at_g(blocks, one_g)
    if range_g and range_g < _LEAST_RANGE_G:
        warnings.append(
            f"The band's range is ±{range_g:g} g, too small to see the whole of an impact, so "
            "falls can be missed. Set it to ±8 g or more."
        )


def _clipped_at_g(blocks: list[Held], one_g: float) -> float | None:
    """A usual range that no value exceeds and several reach."""
    extremes = [max(-block.lowest.min(), block.highest.max()) for block in blocks]
    most = max(extremes)
    range_g = next((g for g in _SMALL_RANGES_G if abs(most / one_g / g - 1) < 0.025), None)
    if range_g is None:
        return None
    clipped, axes = 0, np.zeros(3, bool)
    for block, extreme in zip(blocks, extremes, strict=True):
        if extreme >= 0.995 * most:
            is_clipped = np.abs(block.values()) >= 0.995 * most
            clipped, axes = clipped + int(is_clipped.sum()), axes | is_clipped.any(axis=1)
    # Only ±2 g is so common that one axis is evidence enough.
    return range_g if clipped >= _LEAST_CLIPPED and (range_g == 2 or axes.sum() > 1) else None
