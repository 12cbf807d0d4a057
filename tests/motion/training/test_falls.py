# ruff: noqa: E402
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

from tests.support import needs

needs(find_spec("torch"), "the train extra: pip install -r requirements-train.txt")

import lightgbm
import torch
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC

from motion._trees import run_trees
from motion._weights import digest
from motion.falls._learned import LearnedDetector
from motion.falls._model import FallModel
from motion.falls._network import CHANNELS, run_network
from motion.falls._smartfall import GruDetector, NaiveBayesDetector, SvmDetector
from motion.training import _fit_smartfall
from motion.training._examples import prepare
from motion.training._fit import fit_model
from motion.training._fit_network import Network
from motion.training._fit_trees import as_arrays
from motion.training._trials import WRIST_SETS
from motion.training.evaluation import _run
from motion.training.evaluation._splits import splits_of
from motion.training.evaluation._tables import per_hour, share
from tests.support.logs import analyse

ROWS = np.random.default_rng(0).normal(size=(500, 4)).astype(np.float32)
LABELS = ROWS[:, 0] * ROWS[:, 1] + ROWS[:, 2] > 0.3


def test_saved_trees_score_as_lightgbm_does():
    booster = lightgbm.train(
        {"objective": "binary", "verbose": -1}, lightgbm.Dataset(ROWS, LABELS), 20
    )
    expected = booster.predict(ROWS, raw_score=True)
    assert run_trees(as_arrays(booster), ROWS) == pytest.approx(expected, abs=1e-5)


def test_the_saved_network_scores_as_pytorch_does():
    torch.manual_seed(0)
    network, channels = Network(activities=3), 2 * torch.randn(8, 150, CHANNELS) + 1
    for _ in range(20):  # gives the normalisations something to fold in
        network(channels)
    expected = network.eval()(channels)[:, 0].detach().numpy()
    assert run_network(network.as_arrays(), channels.numpy())[0] == pytest.approx(
        expected, abs=1e-5
    )


def test_the_saved_gru_scores_as_pytorch_does():
    torch.manual_seed(0)
    gru, steps = _fit_smartfall.Gru(), 3 * torch.randn(40, 8, 3)
    found = GruDetector(gru.as_arrays()).probabilities(steps.numpy().transpose(1, 2, 0))
    assert found == pytest.approx(gru(steps).softmax(1)[:, 1].detach().numpy(), abs=1e-5)


def test_the_saved_bayes_and_svm_label_as_scikit_learn_does():
    bayes = NaiveBayesDetector(_fit_smartfall._naive_bayes(ROWS, LABELS))
    assert (bayes.labels(ROWS) == GaussianNB().fit(ROWS, LABELS).predict(ROWS)).all()
    svm, scaled = (
        SvmDetector(_fit_smartfall._svm(ROWS, LABELS)),
        (ROWS - ROWS.mean(0)) / ROWS.std(0),
    )
    assert (svm.labels(ROWS) == SVC(gamma=0.25).fit(scaled, LABELS).predict(scaled)).all()


def test_each_person_is_held_out_once_among_people_and_once_with_their_device(trials):
    wrists = [trial for trial in trials if trial.data_set in WRIST_SETS]
    assert (len(wrists), sum(trial.is_fall for trial in wrists)) == (3501, 733)
    for by_device in (False, True):
        splits = [s for s in splits_of(wrists) if bool(s.device) == by_device]
        assert sorted(id(t) for s in splits for t in s.trials) == sorted(map(id, wrists))


def test_held_out_people_leave_no_trace_in_a_model_that_gets_their_exports_right(trials, data):
    # The exports are trials of these two people, so the shipped model has seen them.
    some, unseen = trials[::37], {"weda/U01", "weda/U21"}
    examples = prepare(some)
    weights = fit_model(some, examples, unseen, effort=0.04)
    detector = LearnedDetector(FallModel(weights))
    found = [
        len(analyse((data / "exports" / f"fitbit_{name}.csv").read_bytes(), detector).falls)
        for name in ("fall", "walk")
    ]
    assert found == [1, 0]
    theirs = np.isin(examples.trials, [n for n, t in enumerate(some) if t.person in unseen])
    assert theirs.any()
    rough = digest(fit_model(some, examples, unseen, effort=0.003))
    examples.labels[theirs] = 1
    for values in (examples.outlines, examples.features, examples.windows_g, examples.peaks_g):
        values[theirs] = 3
    assert digest(fit_model(some, examples, unseen, effort=0.003)) == rough


def test_evaluate_makes_every_table(trials, data, monkeypatch):
    # The default model can be rougher than the published ones, which need both classes to fit.
    monkeypatch.setattr(_run, "fit_model", lambda *given: fit_model(*given[:3], effort=0.002))
    house = _run.house_split(data)
    monkeypatch.setattr(_run, "house_split", lambda _: replace(house, trials=house.trials[::8]))
    tables = list(_run.all_tables(data, trials[::101], effort=0.01))
    falls = sum(t.is_fall for t in trials[::101] if t.data_set in WRIST_SETS)
    assert len(tables) == 12
    assert f" of {falls}; " in tables[0].splitlines()[4]
    assert " of 91 |" in tables[-1]


def test_the_intervals_are_wilsons_and_poissons():
    assert share([True] * 8 + [False] * 2) == "80.0% (8 of 10; 49.0 to 94.3)"
    assert (per_hour(0, 1), per_hour(4, 2)) == ("0.0 (0.0 to 3.7)", "2.0 (0.5 to 5.1)")
