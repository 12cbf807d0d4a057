"""Features of an impact that stay the same however the band is turned, and on either wrist."""

from itertools import combinations, pairwise

import numpy as np

from motion._signals import Floats
from motion.falls._impacts import GRID_HZ, HALF_WINDOW

_EDGES_S = (-3, -2, -1, -0.5, -0.15, 0.15, 0.5, 1, 2, 3)
_SPANS_S = (*pairwise(_EDGES_S), (-3, -1), (-1, 1), (1, 3))
_POSTURES_S = ((-3, -2), (-2, -1), (-1, -0.3), (-0.2, 0.2), (0.3, 1), (1, 2), (2, 3))


def span(values: Floats, start_s: float, stop_s: float) -> Floats:
    """The samples of each window between two times, where the peak is at 0."""
    low, high = (HALF_WINDOW + round(edge_s * GRID_HZ) for edge_s in (start_s, stop_s))
    return values[..., low:high]


def posture(windows_g: Floats, start_s: float, stop_s: float) -> Floats:
    """The direction of gravity over a span, as a unit vector."""
    mean = span(windows_g, start_s, stop_s).mean(axis=2)
    return np.asarray(mean / np.maximum(np.linalg.norm(mean, axis=1, keepdims=True), 1e-6))


def degrees_between(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.degrees(np.arccos(np.clip((a * b).sum(axis=1), -1, 1))))


def features_of(windows_g: Floats) -> Floats:
    """One row of features for each window."""
    magnitude = np.linalg.norm(windows_g, axis=1)
    jerk = np.linalg.norm(np.diff(windows_g, axis=2), axis=1)
    columns: list[Floats] = []
    for edges in _SPANS_S:
        level, axes = span(magnitude, *edges), span(windows_g, *edges)
        columns += [level.mean(1), level.std(1), level.min(1), level.max(1)]
        columns += [span(jerk, *edges).mean(1), np.sqrt(axes.var(axis=2).sum(1))]
        columns.append(np.linalg.norm(axes.mean(axis=2), axis=1))
    postures = [posture(windows_g, *edges) for edges in _POSTURES_S]
    columns += [degrees_between(a, b) for a, b in combinations(postures, 2)]
    for edges in ((-1, 0), (0, 1), (-3, 3)):
        level = span(magnitude, *edges)
        columns += [(level < 0.7).mean(1), (level > 1.5).mean(1), (abs(level - 1) < 0.1).mean(1)]
    # The sum of the departure from 1 g approximates vertical speed: down, then stopped.
    for edges in ((-1, 0), (-1, 1)):
        speed = np.cumsum(span(magnitude, *edges) - 1, axis=1) / GRID_HZ
        columns += [speed.min(1), (np.maximum.accumulate(speed, axis=1) - speed).max(1)]
    return np.stack(columns, axis=1)
