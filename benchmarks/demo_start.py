"""How long a first `carecenter demo` takes to be healthy, against a bare Django start-up.

Run it with the project's Python: `.venv/bin/python benchmarks/demo_start.py`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]
_RUNS = 5


def _seconds_until(words: str, *arguments: str) -> float:
    with tempfile.TemporaryDirectory() as home:
        began = time.perf_counter()
        with subprocess.Popen(
            [*_MANAGE, *arguments],
            env=os.environ | {"CARECENTER_HOME": home},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as process:
            said = any(words in line for line in process.stdout or [])
            seconds = time.perf_counter() - began
            process.terminate()
    if not said:
        raise SystemExit(f"`{' '.join(arguments)}` ended without saying “{words}”.")
    return seconds


def main() -> None:
    pairs = [
        (_seconds_until("is running at", "demo", "--port=0"), _seconds_until("no issues", "check"))
        for _ in range(_RUNS)
    ]
    demo_s = [demo for demo, _ in pairs]
    ratio = statistics.median(demo / check for demo, check in pairs)
    print(f"Healthy after {statistics.median(demo_s):.1f} s (slowest {max(demo_s):.1f} s),")
    print(f"{ratio:.1f} times as long as `manage.py check`; medians of {_RUNS} runs.")


if __name__ == "__main__":
    main()
