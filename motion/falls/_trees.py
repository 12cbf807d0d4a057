"""Boosted trees as plain arrays, so that the site needs only NumPy to score with them."""

import hashlib
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from motion._signals import Floats, Ints


@dataclass(frozen=True)
class TreeModel:
    """The nodes of all trees, side by side. A leaf is both of its own children."""

    roots: Ints
    features: Ints
    splits: Floats
    children: Ints
    values: Floats
    threshold: float

    def scores(self, rows: Floats) -> Floats:
        """From 0 to 1 for each row of features."""
        nodes = np.tile(self.roots, (len(rows), 1))
        while True:
            right = np.take_along_axis(rows, self.features[nodes], axis=1) > self.splits[nodes]
            below = self.children[nodes, right.astype(np.intp)]
            if np.array_equal(below, nodes):
                return np.asarray(1 / (1 + np.exp(-self.values[nodes].sum(axis=1))))
            nodes = below

    def digest(self) -> str:
        parts = (np.asarray(getattr(self, field.name)).tobytes() for field in fields(self))
        return hashlib.sha256(b"".join(parts)).hexdigest()[:12]

    def save(self, path: Path) -> None:
        np.savez_compressed(path, **{f.name: getattr(self, f.name) for f in fields(self)})

    @classmethod
    def load(cls, path: Path) -> "TreeModel":
        with np.load(path, allow_pickle=False) as file:
            arrays = dict(file)
        return cls(threshold=float(arrays.pop("threshold")), **arrays)
