"""How an ActiGraph's counts become g."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motion._signals import Floats
from motion.readers._binary._headers import Header

# Address space 0, identifier 55.
_SCALE_KEY = 55 << 16
_COUNTS_PER_G = (16, 32_768)
_COUNTS_PER_G_BY_SERIAL = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
# In calibration.json, one axis's effect on another is given as a difference from this.
_CROSS_COUNTS_PER_G = 250


@dataclass(frozen=True)
class Scale:
    counts_per_g: float = 1
    # For a device that leaves its calibration to the reader: offsets in counts, and a matrix.
    calibration: tuple[Floats, Floats] | None = None

    def to_g(self, counts: NDArray[Any]) -> Floats:
        xyz_g: Floats = counts.astype(np.float64)
        if self.calibration is None:
            xyz_g /= self.counts_per_g
        else:
            offsets, matrix = self.calibration
            np.einsum("ij,jk->ik", matrix, counts - offsets[:, None], out=xyz_g)
            # Zeros are no reading, and must stay zeros to be left out.
            xyz_g[:, ~counts.any(axis=0)] = 0
        return xyz_g


def scale_among(payloads: Iterable[bytes]) -> float | None:
    """A parameter is a key, 24 bits of fraction and a signed byte of exponent."""
    for payload in payloads:
        keys, values = np.frombuffer(payload, "<i4", len(payload) // 8 * 2).reshape(-1, 2).T
        for value in values[keys == _SCALE_KEY].tolist():
            counts_per_g: float = (value & 0xFFFFFF) * 2.0 ** ((value >> 24) - 23)
            if _COUNTS_PER_G[0] <= counts_per_g <= _COUNTS_PER_G[1]:
                return counts_per_g
    return None


def choose_scale(
    stated: float | None, info: Header, calibration: bytes, rate_hz: float, warnings: list[str]
) -> Scale | None:
    """The device's own word comes first, then that of the program that downloaded it."""
    try:
        facts = json.loads(calibration or "{}")
        if not facts.get("isCalibrated", True):
            return Scale(calibration=_calibration(facts, round(rate_hz)))
    except (ValueError, TypeError, AttributeError, KeyError, ArithmeticError, RecursionError):
        warnings.append("The file's calibration cannot be read, so the nominal scale was used.")
    counts_per_g = (
        stated
        or info.number("Acceleration Scale", *_COUNTS_PER_G)
        or _COUNTS_PER_G_BY_SERIAL.get(info.text("Serial Number")[:3])
    )
    return Scale(counts_per_g) if counts_per_g else None


def _calibration(facts: dict[str, Any], rate_hz: int) -> tuple[Floats, Floats]:
    """The maker's method 2, which has figures for each rate. Sensitivities are in hundredths."""

    def g_per_count(axes: str) -> float:
        counts = float(facts[f"sensitivity{''.join(sorted(axes))}_{rate_hz}"]) / 100
        if axes[0] == axes[1]:
            return 1 / counts
        return 1 / (_CROSS_COUNTS_PER_G + counts) - 1 / _CROSS_COUNTS_PER_G

    offsets = np.array([float(facts[f"offset{axis}_{rate_hz}"]) for axis in "XYZ"])
    matrix = np.array([[g_per_count(row + column) for column in "XYZ"] for row in "XYZ"])
    is_sane = (abs(offsets) < _COUNTS_PER_G[1]).all() and (abs(matrix) < 1 / _COUNTS_PER_G[0]).all()
    if facts["calibrationMethod"] != 2 or not is_sane:
        raise ValueError("Another method, or absurd figures.")
    return offsets, matrix
