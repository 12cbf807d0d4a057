"""Rooms in the house of McConville et al. 2018, thinned to one packet a second.

Only the two minutes in each room were published, so the walks between rooms are gaps. Seconds are
scored as recorded. Changes are scored with the gaps cut out, so that each is sudden and comes while
the last room is still shown. As those changes are few, and people began each visit near the
receiver, the middles of a run's visits are also spliced in every order.
"""

import csv
import itertools
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from motion.location import Follower, Positioner, Seconds, Spot, Tuning, follow, note
from motion.training.evaluation._tables import table

Locator = Callable[[Seconds[str], range], list[str | None]]

_PHASES, _GAP_S, _GIVE_UP_S = 5, 10, 60
_CHOICES = {
    "sink": [0.04, 0.08],
    "miss_db": [0.3, 0.6],
    "slow_limit_db": [30, 55],
    "quick_margin_db": [5, 10, 15],
    "quick_limit_db": [45, 60],
    "unopposed_db": [12, 20],
}
_HEADER = [
    "",
    "Seconds right",
    "From first packet",
    "Median",
    "90th",
    "Within 5 s",
    "Per change",
    "Spliced, within 5 s",
]


@dataclass(frozen=True)
class Run:
    person: str
    heard: Seconds[str]
    # A second that was published under two rooms has none.
    truth: dict[int, str | None]

    def visits(self) -> list[range]:
        seconds = sorted(self.truth)
        cuts = [i for i in range(1, len(seconds)) if seconds[i] - seconds[i - 1] > _GAP_S]
        bounds = itertools.pairwise([0, *cuts, len(seconds)])
        return [range(seconds[first], seconds[stop - 1] + 1) for first, stop in bounds]

    def joined(self, *visits: range) -> tuple[Seconds[str], list[int]]:
        """With the gaps cut out, and where each visit then begins."""
        seconds = enumerate(itertools.chain(*visits))
        heard = {place: self.heard[second] for place, second in seconds if second in self.heard}
        return heard, [0, *itertools.accumulate(map(len, visits))]


@dataclass
class Score:
    right: int = 0
    seconds: int = 0
    # At the start of a visit, before any packet.
    unheard: int = 0
    shown_changes: int = 0
    delays_s: list[int] = field(default_factory=list)
    splices_in_time: list[bool] = field(default_factory=list)

    def __add__(self, other: "Score") -> "Score":
        return Score(
            *(a + b for a, b in zip(*(vars(s).values() for s in (self, other)), strict=True))
        )

    @property
    def share_heard_right(self) -> float:
        return self.right / (self.seconds - self.unheard)

    @property
    def share_in_time(self) -> float:
        return float(np.mean(np.array(self.delays_s) <= 5))

    @property
    def flicker(self) -> float:
        return self.shown_changes / len(self.delays_s)

    def merit(self) -> float:
        in_time = self.share_in_time + float(np.mean(self.splices_in_time))
        return 100 * self.share_heard_right + 2 * in_time - self.flicker

    def cells(self) -> list[str]:
        return [
            f"{self.right / self.seconds:.2%}",
            f"{self.share_heard_right:.2%}",
            *(f"{delay:.0f} s" for delay in np.percentile(self.delays_s, [50, 90])),
            f"{self.share_in_time:.0%}",
            f"{self.flicker:.2f}",
            f"{np.mean(self.splices_in_time):.0%}",
        ]


def load_runs(folder: Path, thinning: int = _PHASES, *, first_only: bool = False) -> list[Run]:
    runs = []
    for path in sorted(folder.glob("*.csv")):
        labels: dict[int, set[str]] = defaultdict(set)
        phases: list[Seconds[str]] = [{} for _ in range(thinning)]
        with path.open() as file:
            for row in csv.DictReader(file):
                second = int(datetime.fromisoformat(row["timestamp"] + "Z").timestamp())
                labels[second].add(row["true_room"].replace("livingroom", "living"))
                heard = phases[int(row["seqno"]) % thinning]
                if not (first_only and row["gateway"] in heard.get(second, ())):
                    note(heard, second, row["gateway"], int(row["rssi"]))
        truth = {
            second: min(rooms) if len(rooms) == 1 else None for second, rooms in labels.items()
        }
        runs += [Run(path.stem.split("-")[0], heard, truth) for heard in phases[:_PHASES]]
    return runs


def filtered(heard: Seconds[str], span: range, tuning: Tuning | None = None) -> list[str | None]:
    changes, shown = dict(follow(heard, tuning)), [None]
    for second in span:
        shown.append(changes.get(second, shown[-1]))
    return shown[1:]


def strongest_mean(
    heard: Seconds[str], span: range, window_s: int = 10, missed_db: float | None = None
) -> list[str | None]:
    """With `missed_db`, a receiver is given that reading for each second that it missed."""
    shown = []
    for now in span:
        readings = defaultdict(list)
        for second in range(now - window_s + 1, now + 1):
            for name, rssi in heard.get(second, {}).items():
                readings[name].append(rssi)
        for values in readings.values() if missed_db else ():
            values += [missed_db] * (window_s - len(values))
        means = {name: sum(values) / len(values) for name, values in readings.items()}
        shown.append(max(means, key=means.__getitem__, default=None))
    return shown


def score(runs: list[Run], locate: Locator = filtered) -> Score:
    total = Score()
    for run in runs:
        visits = run.visits()
        span = range(visits[0].start, visits[-1].stop)
        shown = dict(zip(span, locate(run.heard, span), strict=True))
        for visit in visits:
            first = next((second for second in visit if second in run.heard), visit.stop)
            for second in filter(run.truth.get, visit):
                total.seconds += 1
                total.unheard += second < first
                total.right += second >= first and shown[second] == run.truth[second]
        heard, starts = run.joined(*visits)
        rooms = locate(heard, range(starts[-1]))
        total.shown_changes += len(list(itertools.groupby(filter(None, rooms)))) - 1
        for visit, start in zip(visits[1:], starts[1:], strict=False):
            following = [*rooms[start : start + _GIVE_UP_S - 1], run.truth[visit.start]]
            total.delays_s.append(following.index(run.truth[visit.start]) + 1)
        sure = [visit for visit in visits if run.truth.get(visit[60])]
        for before, after in itertools.permutations(sure, 2):
            heard, (_, start, stop) = run.joined(before[20:60], after[60:65])
            rooms = locate(heard, range(stop))
            total.splices_in_time.append(run.truth[after[60]] in rooms[start:])
    return total


def report(folder: Path) -> str:
    runs = load_runs(folder)
    people = {
        name: [run for run in runs if run.person == name] for name in {r.person for r in runs}
    }
    tunings = [
        Tuning(**dict(zip(_CHOICES, values, strict=True)))
        for values in itertools.product(*_CHOICES.values())
    ]
    scores = {
        tuning: {name: score(own, partial(filtered, tuning=tuning)) for name, own in people.items()}
        for tuning in tunings
    }

    def best(without: str | None) -> Tuning:
        def merit(tuning: Tuning) -> float:
            return sum(
                (s for name, s in scores[tuning].items() if name != without), Score()
            ).merit()

        return max(tunings, key=merit)

    held_out = {name: scores[best(name)][name] for name in sorted(people, key=int)}
    methods = [
        ["Strongest in the last second", *score(runs, partial(strongest_mean, window_s=1)).cells()],
        ["Strongest 10-second mean", *score(runs, strongest_mean).cells()],
        [
            "The same, a miss counting as -100",
            *score(runs, partial(strongest_mean, missed_db=-100)).cells(),
        ],
        ["The filter, each person held out", *sum(held_out.values(), Score()).cells()],
        ["The filter as shipped", *score(runs).cells()],
    ]
    conditions = [
        [name, *score(each).cells(), score(each, strongest_mean).cells()[1]]
        for name, each in _conditions(folder, runs)
    ]
    return "\n".join(
        [
            table("Rooms", _HEADER, methods),
            table("Each person, held out", _HEADER, [[n, *s.cells()] for n, s in held_out.items()]),
            table("Other conditions, as shipped", [*_HEADER, "10-second mean"], conditions),
            f"Best on everyone, and shipped: {best(None) == Tuning()}. {best(None)}\n",
            _cost(),
        ]
    )


def _conditions(folder: Path, runs: list[Run]) -> Iterator[tuple[str, list[Run]]]:
    chance = random.Random(0)

    def changed(change: Callable[[str, float], float | None]) -> list[Run]:
        altered = []
        for run in runs:
            heard: Seconds[str] = {}
            for second, readings in run.heard.items():
                for name, rssi in readings.items():
                    if (new := change(name, rssi)) is not None:
                        note(heard, second, name, new)
            altered.append(replace(run, heard=heard))
        return altered

    yield "Five packets a second", load_runs(folder, 1)
    yield "Each receiver's first sighting in each second", load_runs(folder, 1, first_only=True)
    yield "A packet every 2 s", load_runs(folder, 10)
    yield "A packet every 5 s", load_runs(folder, 25)
    yield (
        "A further 30% of sightings lost",
        changed(lambda _, db: db if chance.random() > 0.3 else None),
    )
    yield (
        "A band 15 dB weaker, unheard below -100",
        changed(lambda _, db: db - 15 if db >= -85 else None),
    )
    for offset in (5, -5):
        yield (
            f"The bedroom's receiver reads {offset:+} dB",
            changed(lambda name, db, by=offset: db + by * (name == "bedroom")),
        )


def _cost(bands: int = 500, receivers: int = 5, seconds: int = 30) -> str:
    chance = random.Random(0)
    plan = {str(place): Spot(4 * place, place % 2) for place in range(receivers)}
    packets = [{name: chance.gauss(-60 - 6 * int(name), 5) for name in plan} for _ in range(997)]
    filters = [(Follower[str](), Positioner[str]()) for _ in range(bands)]
    began = time.process_time()
    for second in range(seconds):
        for follower, positioner in filters:
            readings = chance.choice(packets)
            positioner.step(second, readings, follower.step(second, readings), plan)
    share = (time.process_time() - began) / seconds
    return f"Room and position of {bands} bands at {receivers} receivers: {share:.1%} of a core.\n"
