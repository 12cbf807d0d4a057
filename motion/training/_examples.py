"""Labelled impacts from a trial, as recorded and as other bands would have recorded it."""

from dataclasses import dataclass

import numpy as np

from motion._signals import US_PER_S, Acceleration, Flags, Floats
from motion.falls._features import features_of, span
from motion.falls._impacts import find_impacts
from motion.falls._interface import SAME_FALL_S
from motion.falls._timing import even_stretches
from motion.training._trials import Trial

_COPIES = 8


@dataclass(frozen=True)
class Examples:
    trial: Trial
    # Every impact of the trial as recorded: what the detector would score.
    recorded: Floats
    # What a model learns from, altered copies included.
    rows: Floats
    labels: Flags


def examples_of(trial: Trial, random: np.random.Generator) -> Examples | None:
    """None for a trial in which the screen finds no impact."""
    recorded = _impacts(trial.signal)
    if recorded is None:
        return None
    offsets_s, windows_g = recorded
    fall_s = _moment_of_fall(trial, offsets_s, windows_g)
    versions = [(offsets_s, windows_g)]
    for _ in range(_COPIES):
        pace = random.uniform(0.85, 1.2)
        if copy := _impacts(_as_another_band(trial.signal, pace, random)):
            versions.append((copy[0] / pace, copy[1]))
    distances_s = np.abs(np.concatenate([offsets for offsets, _ in versions]) - fall_s)
    rows = features_of(np.concatenate([windows for _, windows in versions]))
    # Lesser impacts of the same fall are neither example nor counter-example.
    clear = (distances_s <= 1) | (distances_s > SAME_FALL_S)
    return Examples(trial, rows[: len(offsets_s)], rows[clear], distances_s[clear] <= 1)


def _moment_of_fall(trial: Trial, offsets_s: Floats, windows_g: Floats) -> float:
    """The data sets label whole trials, so the impact within one is model-labelled here."""
    if not trial.is_fall:
        return np.inf
    if trial.data_set == "fallalld":
        # Its trials are centred on the impact, and the run-up to one can be more violent.
        return float(offsets_s[np.abs(offsets_s - 10).argmin()])
    violence = np.abs(np.linalg.norm(span(windows_g, -0.7, 0.7), axis=1) - 1).sum(axis=1)
    return float(offsets_s[violence.argmax()])


def _impacts(signal: Acceleration) -> tuple[Floats, Floats] | None:
    batches = list(find_impacts(signal))
    if not batches:
        return None
    return (
        np.concatenate([batch.offsets_s for batch in batches]),
        np.concatenate([batch.windows_g for batch in batches]),
    )


def _as_another_band(
    signal: Acceleration, pace: float, random: np.random.Generator
) -> Acceleration:
    """Another rate, mounting, pace and vigour.

    The rate matters most: WEDA-FALL's falls were recorded at about 40 Hz and its daily
    activities at 50, which a model would otherwise learn.
    """
    step_s = 1 / random.uniform(20, 60)
    times_s, values_g = [], []
    for part, offsets_s in even_stretches(signal):
        grid_s = np.arange(offsets_s[0], offsets_s[-1], step_s)
        times_s.append(grid_s * pace)
        values_g.append([np.interp(grid_s, offsets_s, axis) for axis in signal.xyz_g[:, part]])
    turn, _ = np.linalg.qr(random.normal(size=(3, 3)))
    xyz_g = turn @ np.concatenate(values_g, axis=1)
    magnitude_g = np.maximum(np.linalg.norm(xyz_g, axis=0), 1e-3)
    xyz_g *= magnitude_g ** random.uniform(-0.25, 0.1)
    xyz_g += random.normal(0, random.uniform(0, 0.015), xyz_g.shape)
    return Acceleration(np.rint(np.concatenate(times_s) * US_PER_S).astype(np.int64), xyz_g)
