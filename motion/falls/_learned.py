"""The default detector: screen for impacts, then score each with boosted trees."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from motion._signals import US_PER_S, Acceleration, Floats
from motion.falls._features import degrees_between, features_of, posture, span
from motion.falls._impacts import find_impacts
from motion.falls._interface import Fall, one_per_fall
from motion.falls._trees import TreeModel

MODEL_PATH = Path(__file__).parent / "models" / "wrist-trees.npz"

_CALM_G = 0.1


@cache
def shipped_model() -> TreeModel:
    return TreeModel.load(MODEL_PATH)


class LearnedDetector:
    name = "learned"

    def __init__(self, model: TreeModel) -> None:
        self._model = model

    @property
    def version(self) -> str:
        return self._model.digest()

    def detect(self, signal: Acceleration) -> list[Fall]:
        return one_per_fall(self._likely_impacts(signal))

    def _likely_impacts(self, signal: Acceleration) -> Iterator[Fall]:
        for impacts in find_impacts(signal):
            scores = self._model.scores(features_of(impacts.windows_g))
            for i in np.flatnonzero(scores >= self._model.threshold):
                window_g = impacts.windows_g[i : i + 1]
                yield _describe(signal, float(impacts.offsets_s[i]), float(scores[i]), window_g)


def _describe(signal: Acceleration, offset_s: float, score: float, window_g: Floats) -> Fall:
    # The window is smoothed and clipped; the nurse should read the peak that the chart shows.
    edges_us = signal.times_us[0] + np.rint((offset_s + np.array([-1, 1, 2.9])) * US_PER_S)
    low, high, seen_until = np.searchsorted(signal.times_us, edges_us.astype(np.int64))
    peak_g = float(signal.magnitude_g[max(low - 1, 0) : high + 1].max())
    turned = degrees_between(posture(window_g, -3, -1), posture(window_g, 1, 3))[0]
    if seen_until in (high, len(signal.times_us)):
        after = "the recording stopped just after"
    elif np.linalg.norm(span(window_g, 2, 3).std(axis=2)) < _CALM_G:
        after = "was nearly still 2 s later"
    else:
        after = "was still moving 2 s later"
    reason = f"The wrist struck at {peak_g:.1f} g, turned by {turned:.0f}°, and {after}."
    return Fall(offset_s, score, peak_g, reason)
