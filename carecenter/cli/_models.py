"""`carecenter train` and `carecenter evaluate`."""

import argparse
from importlib.util import find_spec
from pathlib import Path

from motion.falls._learned import MODEL_PATH
from motion.training._trials import Trial, load_trials


def train(argv: list[str]) -> int:
    parser = _parser("train", "Rebuild the shipped fall model from a fixed seed.")
    parser.add_argument(
        "--out", type=Path, default=MODEL_PATH.parent, help="the folder to write to"
    )
    given = parser.parse_args(argv)
    trials = _trials(given.data)
    from motion.training._fit import fit_model, prepare

    model = fit_model(prepare(trials))
    given.out.mkdir(parents=True, exist_ok=True)
    model.save(given.out / MODEL_PATH.name)
    print(f"Wrote {given.out / MODEL_PATH.name}: {model.digest()}, threshold {model.threshold}")
    return 0


def evaluate(argv: list[str]) -> int:
    given = _parser("evaluate", "Measure the fall detectors on unseen people.").parse_args(argv)
    trials = _trials(given.data)
    from motion.training._evaluate import accuracy_table

    for line in accuracy_table(trials):
        print(line, flush=True)
    return 0


def _parser(name: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"carecenter {name}", description=description)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder that holds trials/")
    return parser


def _trials(data: Path) -> list[Trial]:
    if not find_spec("lightgbm"):
        raise SystemExit('This needs the train extra. In the checkout: pip install ".[train]"')
    try:
        return load_trials(data)
    except FileNotFoundError as error:
        raise SystemExit(f"The recordings are not in {data}: {error}") from error
