"""From upload to results on a real site, against `carecenter analyze`, and with one worker or two.

    python -m benchmarks.uploads ../shared/data [--days 1] [--files 12] [--runs 5] [--rounds 3]

It needs Linux, two idle cores, and disk for the log and a fifth of it for each upload.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import django

from benchmarks._days import write_days
from testbed import servers

if TYPE_CHECKING:
    from benchmarks._uploader import Uploader


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of public recordings")
    parser.add_argument("--days", type=float, default=1, help="in each log")
    parser.add_argument("--files", type=int, default=12, help="in the workers' backlog")
    parser.add_argument("--runs", type=int, default=5, help="of the single upload")
    parser.add_argument("--rounds", type=int, default=3, help="of two workers, then one")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write_days(log := Path(folder, "log.csv"), given.days, given.data)
        os.environ.update(
            CARECENTER_HOME=f"{folder}/home",
            DATABASE_URL="",
            REDIS_URL="",
            DJANGO_SETTINGS_MODULE="carecenter.settings",
        )
        print(f"Each log has {given.days:g} band-days in {log.stat().st_size / 1e6:.0f} MB.")
        with _site(log, workers=2) as site:
            _one_at_a_time(site, given.runs)
            peak_mb = site.worker_peak_mb
        times_s: dict[int, list[float]] = {2: [], 1: []}
        for workers in [*times_s] * given.rounds:
            with _site(log, workers) as site:
                times_s[workers].append(_backlog_s(site, given.files))
                peak_mb = max(peak_mb, site.worker_peak_mb)
    two_s, one_s = map(statistics.median, times_s.values())
    ratios = sorted(one / two for two, one in zip(*times_s.values(), strict=True))
    spread = f"{ratios[0]:.2f} to {ratios[-1]:.2f}"
    print(f"{given.files} stored logs take one worker {one_s:.1f} s and two {two_s:.1f} s:")
    print(f"  two are {statistics.median(ratios):.2f} times as fast ({spread}).")
    print(f"A worker's memory peaked at {peak_mb:.0f} MB.")


@contextmanager
def _site(log: Path, workers: int) -> Iterator["Uploader"]:
    os.environ["CARECENTER_WORKERS"] = str(workers)
    with servers.Serve() as site:
        address = site.address
        django.setup()
        from benchmarks._uploader import Uploader

        site = Uploader(address, log)
        _backlog_s(site, workers)  # so that every worker has loaded the model
        yield site


def _one_at_a_time(site: "Uploader", runs: int) -> None:
    times_s = []
    for _ in range(runs):
        command_s = _command_s(site.log)
        began = time.perf_counter()
        site.upload()
        stored_s = time.perf_counter() - began
        site.wait_for_results(poll_s=0.03)
        times_s.append((command_s, stored_s, time.perf_counter() - began))
    ratio = statistics.median(whole / (command + stored) for command, stored, whole in times_s)
    command_s, stored_s, whole_s = map(statistics.median, zip(*times_s, strict=True))
    print(f"Upload to results takes {whole_s:.2f} s (medians of {runs}): {ratio:.2f} times the sum")
    print(f"  of {stored_s:.2f} s to receive and store, and {command_s:.2f} s for the command.")
    print(f"Stored, a log is {site.compression():.2f} times smaller.")


def _command_s(log: Path) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "carecenter", "analyze", "--json", str(log)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def _backlog_s(site: "Uploader", files: int) -> float:
    """Receiving is left out, since on two cores it would take one from the workers."""
    with site.workers_held():
        for _ in range(files):
            site.upload()
        os.sync()
    began = time.perf_counter()
    site.wait_for_results(poll_s=0.15)  # seldom, since asking takes a core from a worker
    return time.perf_counter() - began


if __name__ == "__main__":
    main()
