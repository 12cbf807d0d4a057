"""The unit of acceleration, told by gravity: a band reads about 1 g most of the time."""

from dataclasses import dataclass

import numpy as np

from motion._errors import LogError, MissingDetail
from motion._signals import Floats
from motion.readers._blocks import Reading
from motion.readers._spool import Held, some_of

_ONE_G = {"g": 1.0, "mg": 1000.0, "m/s2": 9.80665}

# What the median magnitude may be, in g. A log of nothing but jogging reads well above 1.
_PLAUSIBLE_G = (0.6, 3.0)
# Only a reading near 1000 is milli-g: raw counts of 512 or 2048 to the g are common.
_SURELY_MG = (800, 1400)
# The steps to the g of a sensor with 8 to 20 bits, and how far off one it may read.
_COUNTS_PER_G = (32, 1 << 18)
_COUNTS_AT_REST, _COUNTS_MOVING = 0.12, 0.4
_SPAN_S = 2
_BLOCKS_SAMPLED, _SAMPLES_TAKEN = 200, 120_000
# Gravity keeps its direction through a span, while movement alone averages out.
_LEAST_STEADINESS = 0.4
_NO_GRAVITY = (
    "The values do not include gravity, which falls and activity are measured against. "
    "Export the total (raw) acceleration instead."
)


@dataclass(frozen=True)
class Scale:
    units: str
    # The reading that is 1 g.
    one_g: float
    # The mean of each sampled span in which the band lay still, in g, with a row for each axis.
    rests_g: Floats


def find_scale(blocks: list[Held], rate_hz: float, reading: Reading) -> Scale:
    spans = _spans(blocks, rate_hz)
    magnitudes, means = np.sqrt(np.einsum("ijk,ijk->jk", spans, spans)), spans.mean(axis=2)
    levels = np.maximum(magnitudes.mean(axis=1), 1e-9)
    still = np.linalg.norm(spans.std(axis=2), axis=0) < 0.03 * levels
    is_whole = bool((spans == spans.round()).all())
    if is_whole and spans.min() >= 0 and not reading.units:
        _refuse_epoch_counts(magnitudes, rate_hz)
    usual = float(np.median(levels[still] if still.any() else magnitudes))
    stated = reading.units or reading.options.units
    if not reading.units:
        steadiness = float(np.quantile(np.linalg.norm(means, axis=0) / levels, 0.75))
        _check_gravity(usual, steadiness, stated)
    rests = bool(still.any())
    units = stated or _guess(usual, rests, is_whole, reading.named_units)
    one_g = _counts_per_g(usual, rests) or usual if units == "counts" else _ONE_G[units]
    if not reading.units and not _fits(usual, one_g):
        cause = f"Gravity reads {usual:.4g} in this log, so its units are not {units}."
        raise MissingDetail(cause, detail="units")
    _refuse_mixed_units(levels[still] / one_g)
    return Scale(units, one_g, means[:, still] / one_g)


def _spans(blocks: list[Held], rate_hz: float) -> Floats:
    """By axis, span and sample, from all over the log. Where the band slept there are none."""
    awake = [block for block in blocks if block.lowest.any() or block.highest.any()]
    if not awake:
        raise LogError("Every sample is zero: the band recorded nothing.")
    sampled = some_of(awake, _BLOCKS_SAMPLED)
    size = max(round(_SPAN_S * rate_hz), 4)
    most = max(_SAMPLES_TAKEN // size // len(sampled), 1)
    spans = np.concatenate([_some_spans(block.values(), size, most) for block in sampled], axis=1)
    if spans.shape[1]:
        return spans
    rows = np.concatenate([_awake(block.values())[:, :size] for block in sampled], axis=1)
    return rows[:, None, :size]


def _some_spans(values: Floats, size: int, most: int) -> Floats:
    def taken(rows: Floats) -> Floats:
        count = rows.shape[1] // size
        return (
            rows[:, : count * size].reshape(3, count, size)[:, :: max(-(-count // most), 1)].copy()
        )

    spans = taken(values)
    return spans if spans.any(axis=0).all() else taken(_awake(values))


def _awake(values: Floats) -> Floats:
    return values.compress(values.any(axis=0), axis=1)


def _refuse_epoch_counts(magnitudes: Floats, rate_hz: float) -> None:
    """Whole numbers from 0 up, whose size is nothing like constant."""
    low, high = np.quantile(magnitudes, [0.25, 0.75])
    if high > (1.3 if rate_hz <= 1 else 3) * low:
        raise LogError(
            "The values seem to be a vendor's activity counts for each epoch, not acceleration. "
            "Export the raw acceleration instead."
        )


def _check_gravity(usual: float, steadiness: float, stated: str | None) -> None:
    # Stated units that fit overrule the doubt, for a log of nothing but violent movement.
    vouched = stated in _ONE_G and _fits(usual, _ONE_G[stated])
    if usual < _PLAUSIBLE_G[0]:
        raise LogError(_NO_GRAVITY)
    if steadiness < _LEAST_STEADINESS and not vouched:
        advice = " If they do, and the wrist never rested, state the units."
        raise LogError(_NO_GRAVITY + ("" if stated else advice))


def _fits(usual: float, one_g: float) -> bool:
    return _PLAUSIBLE_G[0] <= usual / one_g <= _PLAUSIBLE_G[1]


def _counts_per_g(usual: float, rests: bool) -> float | None:
    power = 2.0 ** round(np.log2(usual) - (0 if rests else 0.25))
    is_near = (
        -_COUNTS_AT_REST <= usual / power - 1 <= (_COUNTS_AT_REST if rests else _COUNTS_MOVING)
    )
    return power if is_near and _COUNTS_PER_G[0] <= power <= _COUNTS_PER_G[1] else None


def _guess(usual: float, rests: bool, is_whole: bool, named: str | None) -> str:
    for units in ("g", "m/s2"):
        if _fits(usual, _ONE_G[units]):
            return units
    if _SURELY_MG[0] <= usual <= _SURELY_MG[1] and named != "counts":
        return "mg"
    # With no rest, 2048 may as well be a runner's milli-g.
    could_be_mg = not rests and _fits(usual, _ONE_G["mg"])
    if named == "counts" or (is_whole and not could_be_mg and _counts_per_g(usual, rests)):
        return "counts"
    raise MissingDetail(
        f"Gravity reads {usual:.4g} in this log, which is not 1 g in g, mg, m/s² or a sensor's "
        "usual counts. Say which units it is in.",
        detail="units",
    )


def _refuse_mixed_units(rests_g: Floats) -> None:
    is_far = (rests_g < 1 / 6) | (rests_g > 6)
    if is_far.sum() > 1 and is_far.mean() > 0.02:
        raise LogError(
            f"At rest, part of the log reads {np.median(rests_g[is_far]):.3g} times as much as the "
            "rest, so it seems to change its units. Split the file there."
        )
