"""What a second of a stream costs, and whether streamed trials give the falls of the whole trial.

Run it with the project's Python: `.venv/bin/python -m benchmarks.streaming DATA [TRIALS]`.
Times are the processor's, of the whole Django request on SQLite, without the network.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from motion import Acceleration
from motion._signals import from_unix_us, to_unix_us
from motion.falls import examine, get_detector
from motion.training._trials import WRIST_SETS, Trial, load_trials


def _cpu_ms(work: Callable[..., Any], *arguments: Any) -> float:
    began = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - began)


def _costs(watch: Any, trials: list[Trial]) -> None:
    from tests.streaming.watch import START, chunk, fall, moved, readings

    daily = [t.signal.xyz_g for t in trials if t.data_set == "weda" and not t.is_fall][::20]
    xyz_g = np.hstack(daily)[:, :6000]
    active = Acceleration(to_unix_us(START) + 20_000 * np.arange(xyz_g.shape[1]), xyz_g)
    lying = np.tile(fall(30, 60).xyz_g, 6)[:, : 50 * 140]
    fallen_g = np.hstack([fall().xyz_g, lying])
    fallen = Acceleration(active.times_us[0] + 20_000 * np.arange(fallen_g.shape[1]), fallen_g)
    fields = [f"{part}{axis}" for part in ("acceleration", "gravity") for axis in "XYZ"]

    def from_watch(piece: Acceleration) -> dict[str, Any]:
        """At 100 Hz, as an Apple Watch sends."""
        times_us = piece.times_us[0] + 10_000 * np.arange(2 * len(piece.times_us))
        total_g = piece.xyz_g.repeat(2, axis=1)
        down = total_g / np.linalg.norm(total_g, axis=0)
        values = np.vstack([total_g - down, down])
        return {"payload": readings("wrist motion", times_us, values, fields)}

    for hour, (name, signal, body_of, route) in enumerate(
        [
            ("Daily activities, 50 Hz chunks", active, chunk, "chunks"),
            ("Daily activities, Sensor Logger at 100 Hz", active, from_watch, "sensor-logger"),
            ("The 3 minutes after a fall, 50 Hz chunks", fallen, chunk, "chunks"),
        ]
    ):
        costs_ms, floor_ms = [], []
        for piece in watch.live(moved(signal, 3600 * hour)):
            costs_ms.append(_cpu_ms(watch.post, json.dumps(body_of(piece)).encode(), route))
            if signal is fallen and len(costs_ms) % 2:  # the monitor follows a fall up
                costs_ms[-1] += _cpu_ms(watch.wait, 0)
            floor_ms.append(_cpu_ms(watch.push, []))
        cost_ms = np.mean(costs_ms[20:])
        print(
            f"{name}: {cost_ms:.1f} ms a post, {cost_ms / np.mean(floor_ms[20:]):.1f} times an "
            f"empty one. A core bears {1000 / cost_ms:.0f} watches."
        )
        (log,) = watch.settle()
        mb_a_day = log.size_bytes / 1e6 * 86_400 / log.result.duration_s
        print(f"    Its logs take {mb_a_day:.0f} MB a day.")


def _agreement(watch: Any, trials: list[Trial]) -> None:
    from alerts.models import Alert
    from tests.streaming.watch import alert_times_us, chunk

    random, same, falls = np.random.default_rng(0), 0, 0
    for trial in trials:
        before = Alert.objects.count()
        times_us = trial.signal.times_us - trial.signal.times_us[0]
        times_us = times_us + to_unix_us(watch.now + timedelta(minutes=10))
        signal = Acceleration(times_us, trial.signal.xyz_g)
        whole = [found.impact_us for found in examine(signal, get_detector())]
        watch.now = from_unix_us(int(times_us[-1]))
        cuts = np.unique([0, *random.integers(len(times_us), size=7), len(times_us)])
        for n in random.permutation([*range(len(cuts) - 1), random.integers(len(cuts) - 1)]):
            watch.post(chunk(signal.part(slice(cuts[n], cuts[n + 1]))))
        watch.wait(31)
        watch.settle()
        same, falls = same + (alert_times_us()[before:] == whole), falls + len(whole)
    print(f"{same} of {len(trials)} trials, with {falls} falls, gave the same falls when streamed.")


def main() -> None:
    import django
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    trials = [trial for trial in load_trials(Path(sys.argv[1])) if trial.data_set in WRIST_SETS]
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 150
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(CARECENTER_HOME=home, DJANGO_SETTINGS_MODULE="carecenter.settings")
        django.setup()
        setup_test_environment()
        call_command("migrate", verbosity=0)
        from tests.streaming.watch import Watch
        from tests.support.ward import Ward

        watch = Watch(Ward("benchmark"))
        with patch("django.utils.timezone.now", lambda: watch.now), patch("analytics.jobs.ring"):
            _costs(watch, trials)
            chosen = np.random.default_rng(0).choice(len(trials), count, replace=False)
            _agreement(watch, [trials[n] for n in chosen])


if __name__ == "__main__":
    main()
