"""Finding the falls in 24 hours at 50 Hz, against PyArrow parsing the same day's CSV.

Run it with the project's Python: `.venv/bin/python -m benchmarks.fall_scoring DATA`.
The days are real daily activities laid end to end, with rest between them or with none.
"""

import io
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from benchmarks._days import FIRST_US, RATE_HZ, activities_in, day_of, table_of
from motion import Acceleration
from motion.falls import examine, get_detector
from motion.falls._impacts import find_impacts

_RUNS = 7


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _measure(xyz_g: np.ndarray) -> str:
    times_us = FIRST_US + np.arange(xyz_g.shape[1]) * (1_000_000 // RATE_HZ)
    file = io.BytesIO()
    pyarrow.csv.write_csv(table_of(xyz_g), file)
    csv, detector = pyarrow.py_buffer(file.getvalue()), get_detector()
    pairs = [
        (
            # A new signal each time, so that nothing is remembered from the run before.
            _seconds(lambda: examine(Acceleration(times_us, xyz_g), detector)),
            _seconds(lambda: pyarrow.csv.read_csv(pyarrow.BufferReader(csv))),
        )
        for _ in range(_RUNS)
    ]
    scoring_s, parsing_s = (statistics.median(each) for each in zip(*pairs, strict=True))
    ratio = statistics.median(scoring / parsing for scoring, parsing in pairs)
    impacts = len(find_impacts(Acceleration(times_us, xyz_g)))
    return f"{impacts} impacts, {scoring_s:.2f} s to score, {parsing_s:.2f} s to parse: {ratio:.2f}"


def main() -> None:
    activities = activities_in(Path(sys.argv[1]))
    for hours in (6, 24):
        print(f"Active for {hours} h: {_measure(day_of(activities, hours))}")


if __name__ == "__main__":
    main()
