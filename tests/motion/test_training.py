import lightgbm
import numpy as np
import pytest

from motion.falls._learned import LearnedDetector
from motion.falls._trees import TreeModel
from motion.training._evaluate import _share
from motion.training._fit import as_arrays, fit_model, prepare
from motion.training._trials import load_trials, person_folds
from tests.support.logs import analyse


@pytest.fixture(scope="module")
def trials(data):
    return load_trials(data)


def test_saved_trees_score_as_lightgbm_does(tmp_path):
    rows = np.random.default_rng(0).normal(size=(500, 6))
    dataset = lightgbm.Dataset(rows, rows[:, 0] * rows[:, 1] > 0)
    booster = lightgbm.train({"objective": "binary", "verbose": -1}, dataset, 20)
    as_arrays(booster).save(tmp_path / "model.npz")
    scores = TreeModel.load(tmp_path / "model.npz").scores(rows)
    assert scores == pytest.approx(booster.predict(rows))


def test_each_person_is_in_exactly_one_fold(trials):
    dealt = [person for fold in person_folds(trials, 5) for person in fold]
    assert sorted(dealt) == sorted({trial.person for trial in trials})
    assert (len(trials), sum(trial.is_fall for trial in trials)) == (3501, 733)


def test_a_model_that_never_saw_their_wearers_gets_both_fitbit_exports_right(trials, data):
    # The exports are trials of these two people, so the shipped model has seen them.
    others = [trial for trial in trials if trial.person not in ("weda/U01", "weda/U21")]
    detector = LearnedDetector(fit_model(prepare(others[::7])))
    found = [
        len(analyse((data / "exports" / f"fitbit_{name}.csv").read_bytes(), detector).falls)
        for name in ("fall", "walk")
    ]
    assert found == [1, 0]


def test_the_interval_is_wilsons():
    assert _share([True] * 8 + [False] * 2) == "80.0% (8 of 10; 49.0 to 94.3)"
