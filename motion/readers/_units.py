"""The unit of acceleration, told by gravity: a band reads about 1 g most of the time."""

import numpy as np

from motion._errors import LogError, MissingDetail
from motion._signals import Floats

_ONE_G = {"g": 1.0, "mg": 1000.0, "m/s2": 9.80665}
UNITS = (*_ONE_G, "counts")

# What the median magnitude may be, in g. A log of nothing but jogging reads well above 1.
_PLAUSIBLE_G = (0.6, 3.0)
# Unless told, only a reading near 1000 is milli-g: raw counts of 2048 to the g are common.
_SURELY_MG = (800, 1400)
_BLOCK_S = 2
_MOST_BLOCKS = 5000
# Gravity keeps its direction through a block, while movement alone averages out.
_LEAST_STEADINESS = 0.4
_NO_GRAVITY = (
    "The values do not include gravity, which falls and activity are measured against. "
    "Export the total (raw) acceleration instead."
)


def find_scale(
    xyz: Floats, rate_hz: float, stated: str | None, warnings: list[str]
) -> tuple[str, float]:
    """The units, and the reading that is 1 g."""
    size = min(max(round(_BLOCK_S * rate_hz), 4), xyz.shape[1])
    count = xyz.shape[1] // size
    blocks = xyz[:, : count * size].reshape(3, count, size)[:, :: 1 + count // _MOST_BLOCKS]
    magnitudes = np.linalg.norm(blocks, axis=0)
    levels = np.maximum(magnitudes.mean(axis=1), 1e-9)
    still = np.linalg.norm(blocks.std(axis=2), axis=0) < 0.03 * levels
    usual = float(np.median(levels[still] if still.any() else magnitudes))
    steadiness = np.quantile(np.linalg.norm(blocks.mean(axis=2), axis=0) / levels, 0.75)
    # Stated units that fit overrule the doubt, for a log of nothing but violent movement.
    vouched = stated in _ONE_G and _fits(usual, _ONE_G[stated])
    if usual < _PLAUSIBLE_G[0]:
        raise LogError(_NO_GRAVITY)
    if steadiness < _LEAST_STEADINESS and not vouched:
        advice = " If they do, and the wrist never rested, state the units."
        raise LogError(_NO_GRAVITY + ("" if stated else advice))
    units = stated or _guess(usual)
    one_g = 2.0 ** round(np.log2(usual)) if units == "counts" else _ONE_G[units]
    if not _fits(usual, one_g):
        cause = f"Gravity reads {usual:.4g} in this log, so its units are not {units}."
        raise MissingDetail(cause, detail="units")
    if still.any() and abs(usual / one_g - 1) > 0.05:
        warnings.append(
            f"The band reads {usual / one_g:.2f} g at rest, not 1 g, so its activity may read too "
            f"{'high' if usual > one_g else 'low'}. Calibrate it."
        )
    return units, one_g


def _fits(usual: float, one_g: float) -> bool:
    return _PLAUSIBLE_G[0] <= usual / one_g <= _PLAUSIBLE_G[1]


def _guess(usual: float) -> str:
    for units in ("g", "m/s2"):
        if _fits(usual, _ONE_G[units]):
            return units
    if _SURELY_MG[0] <= usual <= _SURELY_MG[1]:
        return "mg"
    raise MissingDetail(
        f"Gravity reads {usual:.4g} in this log, which is not 1 g in g, mg or m/s². "
        "Say which units it is in; it may be raw counts.",
        detail="units",
    )
