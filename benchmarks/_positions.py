"""Positions in the hall of Daniş et al. 2022, thinned to about one packet a second.

Each estimate is compared with where the beacon truly was at its last sighting of that second.
"""

import csv
import itertools
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from motion.location import Follower, Positioner, Seconds, Spot, is_rssi, note
from motion.training.evaluation._tables import table

Plan = dict[str, Spot]

# The receivers report one packet within this time of each other.
_PACKET_S = 0.2


@dataclass(frozen=True)
class Track:
    heard: Seconds[str]
    truth_m: np.ndarray


def load(folder: Path) -> tuple[Plan, list[Track]]:
    listed = (folder / "tetam.dev").read_text().splitlines()[0].partition(":")[2]
    plan = {name: Spot(*entry[0][:2]) for name, entry in json.loads(listed).items()}
    tracks = []
    for path in sorted(folder.glob("*.mbd")):
        heard: Seconds[str] = {}
        firsts_s, truth = {}, {}
        for row in sorted(csv.reader(path.read_text().splitlines()), key=lambda r: float(r[0])):
            time_s, rssi = float(row[0]), float(row[3])
            if is_rssi(rssi):
                truth[int(time_s)] = float(row[4]), float(row[5])
                if time_s < firsts_s.setdefault(int(time_s), time_s) + _PACKET_S:
                    note(heard, int(time_s), row[1], rssi)
        tracks.append(Track(heard, np.array(list(truth.values()))))
    return plan, tracks


def nearest(track: Track, plan: Plan) -> np.ndarray:
    follower = Follower[str]()
    return np.array([plan[follower.step(*each)][:2] for each in track.heard.items()])


def centroid(track: Track, plan: Plan, *settings: float) -> np.ndarray:
    follower, positioner = Follower[str](), Positioner[str](*settings)
    spots = []
    for second, readings in track.heard.items():
        receiver = follower.step(second, readings)
        spots.append((positioner.step(second, readings, receiver, plan) or plan[receiver])[:2])
    return np.array(spots)


def on_a_grid(
    track: Track, plan: Plan, exponent: float, noise_db: float, stride_m: float
) -> np.ndarray:
    """A Bayes filter on 1 m cells: path loss from a band of unknown power, and a random walk."""
    corners = np.array([spot[:2] for spot in plan.values()])
    axes = map(np.arange, corners.min(0), corners.max(0) + 1)
    cells = np.stack(np.meshgrid(*axes, indexing="ij"), -1)
    expected = {name: _path_db(cells, spot, exponent) for name, spot in plan.items()}
    belief, spots = np.ones(cells.shape[:2]), []
    for readings in track.heard.values():
        residuals = np.array([rssi - expected[name] for name, rssi in readings.items()])
        misfit = len(readings) * residuals.var(0) / (2 * noise_db**2)
        belief = gaussian_filter(belief, stride_m) * np.exp(misfit.min() - misfit) + 1e-12
        belief /= belief.sum()
        spots.append((belief[..., None] * cells).sum((0, 1)))
    return np.array(spots)


def _path_db(places_m: np.ndarray, spot: Spot, exponent: float) -> np.ndarray:
    return -5 * exponent * np.log10(((places_m - spot[:2]) ** 2).sum(-1) + 2.5**2)


def _surveyed(tracks: list[Track], plan: Plan, others: list[Track]) -> list[Track]:
    """With each receiver's gain taken out, as measured at the true positions of `others`."""
    excess = {name: [] for name in plan}
    for track in others:
        for readings, place_m in zip(track.heard.values(), track.truth_m, strict=True):
            for name, rssi in readings.items():
                excess[name].append(rssi - _path_db(place_m, plan[name], 1.5))
    gain = {name: np.mean(values) for name, values in excess.items()}
    return [
        replace(t, heard={s: {n: db - gain[n] for n, db in r.items()} for s, r in t.heard.items()})
        for t in tracks
    ]


def errors_m(
    method: Callable[..., np.ndarray],
    tracks: list[Track],
    plan: Plan,
    settings: Sequence[float] = (),
) -> np.ndarray:
    return np.concatenate([np.hypot(*(method(t, plan, *settings) - t.truth_m).T) for t in tracks])


def report(folder: Path) -> str:
    plan, tracks = load(folder)
    peaks = list(itertools.product([3, 4, 5], [2, 4, 8], [0.35, 0.5, 0.7]))
    grids = list(itertools.product([1.8, 2.6], [6, 10], [1, 1.6]))
    rows = []
    for name, method, choices, is_surveyed in [
        ("The receiver that is shown", nearest, [()], False),
        ("Path loss on a grid, with a motion model", on_a_grid, grids, False),
        ("Weighted centroid of peaks (shipped)", centroid, peaks, False),
        ("The grid, after a survey of receivers' gains", on_a_grid, grids, True),
        ("The centroid, after that survey", centroid, peaks, True),
    ]:
        held_out = []
        for place, track in enumerate(tracks):
            others = tracks[:place] + tracks[place + 1 :]
            if is_surveyed:
                track, *others = _surveyed([track, *others], plan, others)
            best = min((errors_m(method, others, plan, c).mean(), c) for c in choices)[1]
            held_out.extend(errors_m(method, [track], plan, best))
        percentiles = (f"{error:.1f} m" for error in np.percentile(held_out, [50, 80]))
        rows.append([name, *percentiles, f"{np.mean(np.array(held_out) <= 1.5):.0%}"])
    best = min((errors_m(centroid, tracks, plan, c).mean(), c) for c in peaks)[1]
    positions = table(
        "Positions, each track held out", ["", "Median", "80th", "Within 1.5 m"], rows
    )
    return f"{positions}\nBest on all tracks: {Positioner(*best)}"
