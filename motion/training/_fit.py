"""Fit the trees, and choose their threshold on people that they were not fitted on."""

from dataclasses import replace
from typing import Any

import lightgbm
import numpy as np

from motion._signals import Flags, Floats
from motion.falls._trees import TreeModel
from motion.training._examples import Examples, examples_of
from motion.training._trials import Trial, person_folds

SEED = 1
_TREES = 400
_INNER_FOLDS = 4
# A point of false alarms costs as much as this many points of missed falls.
_FALSE_ALARM_COST = 3
_PARAMETERS = {
    "objective": "binary",
    "learning_rate": 0.07,
    "num_leaves": 24,
    "max_depth": 6,
    "min_data_in_leaf": 40,
    "feature_fraction": 0.3,
    "lambda_l2": 5,
    "max_bin": 63,
    "seed": SEED,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,
    "verbose": -1,
}


def prepare(trials: list[Trial]) -> list[Examples]:
    prepared = (examples_of(t, np.random.default_rng([SEED, n])) for n, t in enumerate(trials))
    return [examples for examples in prepared if examples]


def fit_model(examples: list[Examples]) -> TreeModel:
    scores, is_fall = [], []
    for people in person_folds([e.trial for e in examples], _INNER_FOLDS):
        model = _fit_on([e for e in examples if e.trial.person not in people])
        for unseen in (e for e in examples if e.trial.person in people):
            scores.append(model.scores(unseen.recorded).max())
            is_fall.append(unseen.trial.is_fall)
    return replace(_fit_on(examples), threshold=_cheapest(np.array(scores), np.array(is_fall)))


def _cheapest(scores: Floats, is_fall: Flags) -> float:
    thresholds = np.arange(5, 96) / 100
    alarms = scores >= thresholds[:, None]
    cost = (~alarms[:, is_fall]).mean(1) + _FALSE_ALARM_COST * alarms[:, ~is_fall].mean(1)
    # The middle of the nearly cheapest is steadier than the cheapest itself.
    return float(np.median(thresholds[cost <= cost.min() + 0.005]).round(2))


def _fit_on(examples: list[Examples]) -> TreeModel:
    rows = np.concatenate([e.rows for e in examples])
    labels = np.concatenate([e.labels for e in examples])
    return as_arrays(lightgbm.train(_PARAMETERS, lightgbm.Dataset(rows, labels), _TREES))


def as_arrays(booster: lightgbm.Booster) -> TreeModel:
    nodes: list[dict[str, Any]] = []
    children: list[list[int]] = []

    def add(node: dict[str, Any]) -> int:
        number = len(nodes)
        nodes.append(node)
        children.append([number, number])
        if "split_feature" in node:
            children[number] = [add(node["left_child"]), add(node["right_child"])]
        return number

    roots = [add(tree["tree_structure"]) for tree in booster.dump_model()["tree_info"]]
    return TreeModel(
        roots=np.array(roots),
        features=np.array([node.get("split_feature", 0) for node in nodes]),
        splits=np.array([node.get("threshold", 0.0) for node in nodes]),
        children=np.array(children),
        values=np.array([node.get("leaf_value", 0.0) for node in nodes]),
        threshold=0.5,
    )
