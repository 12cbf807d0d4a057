"""The public wrist recordings, one trial at a time."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow.parquet

from motion._signals import Acceleration

WRIST_SETS = ("weda", "fallalld", "smartfallmm")


@dataclass(frozen=True)
class Trial:
    data_set: str
    person: str
    elderly: bool
    is_fall: bool
    signal: Acceleration


def load_trials(data: Path) -> list[Trial]:
    return [trial for name in WRIST_SETS for trial in _load_set(data / "trials", name)]


def _load_set(folder: Path, name: str) -> list[Trial]:
    with (folder / f"{name}.csv").open(newline="") as file:
        labels = {row["trial"]: row for row in csv.DictReader(file)}
    table = pyarrow.parquet.read_table(folder / f"{name}.parquet")
    ids = table["trial"].combine_chunks().dictionary_encode()
    numbers = ids.indices.to_numpy()
    times_us = table["t_ms"].to_numpy().astype(np.int64) * 1000
    xyz_g = np.stack([table[f"{axis}_mg"].to_numpy() for axis in "xyz"]) / 1000
    order = np.lexsort((times_us, numbers))
    trials = []
    for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
        label = labels[ids.dictionary[numbers[rows[0]]].as_py()]
        trials.append(
            Trial(
                data_set=name,
                person=f"{name}/{label['subject']}",
                elderly=label["elderly"] == "1",
                is_fall=label["is_fall"] == "1",
                signal=Acceleration(times_us[rows], xyz_g[:, rows]),
            )
        )
    return trials


def person_folds(trials: list[Trial], count: int) -> list[set[str]]:
    """People dealt out in order of name, so that each fold has some of every data set."""
    people = sorted({trial.person for trial in trials})
    return [set(people[first::count]) for first in range(count)]
