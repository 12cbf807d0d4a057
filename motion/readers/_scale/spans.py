"""Two-second spans from all over a log, and what they show of gravity."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from motion._errors import LogError
from motion._signals import Flags, Floats
from motion.readers._spool import Held, some_of
from motion.readers._time.order import in_time_order

_SPAN_S = 2
_BLOCKS_SAMPLED, _SAMPLES_TAKEN = 200, 120_000
# How far the samples of a span at rest stray from their mean, as a share of gravity.
_STILL, _STILL_IF_NOISY = 0.03, 0.12
_LEAST_NOISY_RESTS = 8
# In gentle movement the magnitude varies little, and gravity keeps much of its direction.
_CALM_VARIATION, _CALM_STEADINESS = 0.15, 0.6


@dataclass(frozen=True)
class Spans:
    """In the log's own units."""

    # By axis, span and sample.
    values: Floats
    # By span and sample.
    magnitudes: Floats
    # By axis and span.
    means: Floats
    # For each span: the mean of its magnitudes, and the magnitude of its mean.
    levels: Floats
    pulls: Floats
    is_still: Flags
    is_calm: Flags

    def could_feel(self, one_g: float) -> bool:
        """However a wrist moves, over two seconds it feels from 1 g to less than 3."""
        low_g, high_g = np.quantile(self.levels, [0.05, 0.95]) / one_g
        pull_g = np.median(self.pulls) / one_g
        return bool(low_g >= 0.85 and high_g <= min(3, 2.2 * low_g) and 0.15 <= pull_g <= 2.1)

    def feel_just(self, one_g: float) -> bool:
        """Gravity and little else, in the gentler spans."""
        low_g, pull_g = np.quantile(self.levels, 0.05) / one_g, np.median(self.pulls) / one_g
        return bool(0.93 <= low_g <= 1.15 and 0.75 <= pull_g <= 1.1)

    def is_steady(self, one_g: float) -> bool:
        """Gravity keeps its direction, while movement alone averages out."""
        in_spans = np.median(self.pulls / self.levels)
        in_all = np.linalg.norm(self.means.mean(axis=1)) / self.levels.mean()
        # A waving hand turns fast, but feels little more than 1 g all the while.
        is_waving = 0.85 * one_g <= self.levels.min() and self.levels.max() <= 1.55 * one_g
        return bool(
            in_spans > 0.25 and in_all > 0.15 if is_waving else in_spans > 0.5 and in_all > 0.3
        )


def spans_of(blocks: list[Held], rate_hz: float) -> Spans:
    values = _sampled(blocks, max(round(_SPAN_S * rate_hz), 4))
    magnitudes, means = np.sqrt(np.einsum("ijk,ijk->jk", values, values)), values.mean(axis=2)
    levels, pulls = np.maximum(magnitudes.mean(axis=1), 1e-9), np.linalg.norm(means, axis=0)
    wobbles = np.linalg.norm(values.std(axis=2), axis=0) / levels
    is_calm = magnitudes.std(axis=1) < _CALM_VARIATION * levels
    is_calm &= pulls > _CALM_STEADINESS * levels
    return Spans(values, magnitudes, means, levels, pulls, _at_rest(wobbles), is_calm)


def _at_rest(wobbles: Floats) -> Flags:
    """A noisy band is never still, but many of its spans lie at the floor that its noise sets."""
    at_floor = wobbles < np.clip(1.25 * np.quantile(wobbles, 0.1), _STILL, _STILL_IF_NOISY)
    return at_floor if at_floor.sum() >= _LEAST_NOISY_RESTS else wobbles < _STILL


def _sampled(blocks: list[Held], size: int) -> Floats:
    """Where the band slept there are none."""
    awake = [block for block in blocks if block.lowest.any() or block.highest.any()]
    if not awake:
        raise LogError("Every sample is zero: the band recorded nothing.")
    rows = sum(block.size for block in awake)
    parts: Iterable[Floats]
    # A block of shuffled rows holds no two neighbours.
    if rows <= _SAMPLES_TAKEN or _are_shuffled(awake):
        parts = (values for _, values in in_time_order(awake))
    else:
        sampled = some_of(awake, _BLOCKS_SAMPLED)
        parts, rows = (block.values() for block in sampled), sum(block.size for block in sampled)
    every = -(-rows // _SAMPLES_TAKEN)
    spans = np.concatenate([_some_spans(values, size, every) for values in parts], axis=1)
    if spans.shape[1]:
        return spans
    few = np.concatenate([_awake(block.values())[:, :size] for block in awake[:size]], axis=1)
    return few[:, None, :size]


def _are_shuffled(blocks: list[Held]) -> bool:
    overlaps = sum(min(a.most, b.most) > max(a.least, b.least) for a, b in pairwise(blocks))
    covered = sum(block.most - block.least for block in blocks)
    whole = max(block.most for block in blocks) - min(block.least for block in blocks)
    return bool(2 * overlaps > len(blocks) and covered > 2 * whole)


def _some_spans(values: Floats, size: int, every: int) -> Floats:
    def taken(rows: Floats) -> Floats:
        count = rows.shape[1] // size
        return rows[:, : count * size].reshape(3, count, size)[:, ::every].copy()

    spans = taken(values)
    return spans if spans.any(axis=0).all() else taken(_awake(values))


def _awake(values: Floats) -> Floats:
    return values.compress(values.any(axis=0), axis=1)
