"""`carecenter analyze` on a band-day, as whole processes side by side: time and peak memory.

Run it with the project's Python: `.venv/bin/python -m benchmarks.analyze_speed DATA`.
To include scikit-digital-health, install 0.17 in an environment of its own and name that Python
with `--skdh`. The files take 2.6 GB in the temporary folder.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks._days import DAY_SAMPLES

_ANALYZE = (sys.executable, "-m", "carecenter", "analyze", "--json")
_PYARROW = "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])"
_SKDH = """
import sys, skdh
steps = skdh.Pipeline()
steps.add(skdh.io.ReadCSV("time", {"accel": ["x", "y", "z"]}))
steps.add(skdh.preprocessing.GetDayWindowIndices(bases=[0], periods=[24]))
steps.add(skdh.preprocessing.AccelThresholdWearDetection())
steps.add(skdh.activity.ActivityLevelClassification())
print(steps.run(file=sys.argv[1])["ActivityLevelClassification"])
"""
# A child begins with its parent's peak of memory, so the parent must stay small.
_WRITE = """
import sys
from pathlib import Path
from benchmarks._days import write_days
path, days, data, hours, falls = sys.argv[1:]
write_days(Path(path), int(days), Path(data), int(hours), with_falls=falls == "True")
"""


@dataclass(frozen=True)
class _Run:
    seconds: float
    peak_mb: float
    output: bytes


class _Bench:
    def __init__(self, data: Path, folder: Path) -> None:
        self._data, self._folder = data, folder
        # Compiled modules are kept, as they are in an installed package.
        self._environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def log(self, days: int, active_hours: int, *, with_falls: bool = False) -> Path:
        path = self._folder / f"{days}-{active_hours}-{with_falls}.csv"
        self.run(sys.executable, "-c", _WRITE, path, days, self._data, active_hours, with_falls)
        os.sync()
        return path

    def run(self, *command: object) -> _Run:
        began = time.perf_counter()
        words = [str(word) for word in command]
        with subprocess.Popen(words, stdout=subprocess.PIPE, env=self._environment) as process:
            output = process.stdout.read() if process.stdout else b""
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{words[0]} failed.")
        return _Run(time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e6, output)

    def analyze(self, log: Path, days: int = 1) -> _Run:
        run = self.run(*_ANALYZE, log)
        if json.loads(run.output)["samples"] != days * DAY_SAMPLES:
            sys.exit("The analysis left samples out.")
        return run


def _compare(title: str, pairs: list[tuple[_Run, _Run]]) -> None:
    """The first pair only warms the caches."""
    ratios = sorted(first.seconds / second.seconds for first, second in pairs[1:])
    sides = (
        f"{statistics.median(run.seconds for run in runs):.2f} s, "
        f"{max(run.peak_mb for run in runs):.0f} MB"
        for runs in zip(*pairs[1:], strict=True)
    )
    ratio = f"{statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    print(f"{title}: {ratio}. {' against '.join(sides)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--skdh", type=Path, metavar="PYTHON")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = _Bench(given.data, Path(folder))
        logs = {
            "Active for 6 h": (day := bench.log(1, 6)),
            "Active for 24 h": bench.log(1, 24),
            "With the staged falls": bench.log(1, 24, with_falls=True),
        }
        for title, log in logs.items():
            parse = (sys.executable, "-c", _PYARROW, log)
            pairs = [(bench.analyze(log), bench.run(*parse)) for _ in range(12)]
            falls = len(json.loads(pairs[0][0].output)["falls"])
            _compare(f"{title} ({falls} found), analyze to PyArrow", pairs)
        if given.skdh:
            other = (given.skdh, "-c", _SKDH, day)
            pairs = [(bench.run(*other), bench.analyze(day)) for _ in range(4)]
            _compare("scikit-digital-health to analyze", pairs)
        long = bench.log(10, 6)
        _compare(
            "Ten days to one", [(bench.analyze(long, 10), bench.analyze(day)) for _ in range(4)]
        )
        print(f"Ten files in one command: {bench.run(*_ANALYZE, *[day] * 10).peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
