"""Accuracy on people and devices that the model never saw, through the workers' own detector."""

import math
from collections.abc import Iterator

from motion.falls import Detector, FourPhaseDetector
from motion.falls._learned import LearnedDetector
from motion.training._examples import Examples
from motion.training._fit import fit_model, prepare
from motion.training._trials import WRIST_SETS, Trial, person_folds

_FOLDS = 5
_SETS_WITH_FALLS = ("weda", "fallalld")

_Outcomes = list[tuple[Trial, bool]]


def accuracy_table(trials: list[Trial]) -> Iterator[str]:
    """The lines of a Markdown table, as each is ready."""
    yield "| Detector | Test | Falls found | Other trials with an alarm |"
    yield "|---|---|---|---|"
    examples = prepare(trials)
    by_person = [
        outcome
        for people in person_folds(trials, _FOLDS)
        for outcome in _held_out(people, trials, examples)
    ]
    both = [o for o in by_person if o[0].data_set in _SETS_WITH_FALLS]
    yield _row("learned", "Unseen people, `weda` and `fallalld`", both)
    yield _row("learned", "Unseen older people", [o for o in by_person if o[0].elderly])
    for name in WRIST_SETS:
        people = {trial.person for trial in trials if trial.data_set == name}
        yield _row("learned", f"Unseen device, `{name}`", _held_out(people, trials, examples))
    rule = _outcomes(FourPhaseDetector(), [trial for trial, _ in both])
    yield _row("four-phase", "`weda` and `fallalld`", rule)


def _held_out(people: set[str], trials: list[Trial], examples: list[Examples]) -> _Outcomes:
    model = fit_model([e for e in examples if e.trial.person not in people])
    return _outcomes(LearnedDetector(model), [t for t in trials if t.person in people])


def _outcomes(detector: Detector, trials: list[Trial]) -> _Outcomes:
    return [(trial, bool(detector.detect(trial.signal))) for trial in trials]


def _row(detector: str, test: str, outcomes: _Outcomes) -> str:
    found = _share([alarm for trial, alarm in outcomes if trial.is_fall])
    false = _share([alarm for trial, alarm in outcomes if not trial.is_fall])
    return f"| {detector} | {test} | {found} | {false} |"


def _share(hits: list[bool]) -> str:
    """With Wilson's 95% interval."""
    if not hits:
        return "no falls"
    count, z = len(hits), 1.96
    share = sum(hits) / count
    centre = share + z * z / (2 * count)
    reach = z * math.sqrt(share * (1 - share) / count + z * z / (4 * count * count))
    low, high = (abs(100 * (centre + side) / (1 + z * z / count)) for side in (-reach, reach))
    return f"{share:.1%} ({sum(hits)} of {count}; {low:.1f} to {high:.1f})"
