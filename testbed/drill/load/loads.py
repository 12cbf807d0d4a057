"""The heavy work. Each function does one round of it, and returns when the site has finished."""

import io
import json
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow
import pyarrow.csv

from carecenter.demo.signals import RATE_HZ, fall_log
from testbed import stalled
from testbed.drill.client import FORM, Client, upload_form
from testbed.drill.faults import Broken
from testbed.drill.load.traffic import repeating
from testbed.drill.site import Site
from testbed.processes import wait_until

JOBS = "testbed.drill.load.jobs"

_RECORDED = datetime(2021, 3, 1, tzinfo=UTC)
# About 36 a day, which is what a busy wrist gives.
_BETWEEN_FALLS_S = 2400
_WATCHES, _STALLED = 60, 200


@dataclass
class Home:
    site: Site
    client: Client
    long_log: Path
    # How long a round lasts, of work that has no end of its own.
    round_s: float
    turns: "count[int]" = field(default_factory=count)

    def as_administrator(self, path: str, body: dict[str, Any], method: str = "POST") -> None:
        token, content = self.client.tokens["administrator"], json.dumps(body).encode()
        self.client.insist(path, content, token=token, method=method)


def write_long_log(path: Path, days: float) -> None:
    """At 50 Hz, about 150 MB a day: a walk that is repeated, with falls."""
    minute = np.loadtxt(io.BytesIO(fall_log(_RECORDED, seed=1)), delimiter=",", skiprows=1)[:, 1:]
    size, first_ms = _BETWEEN_FALLS_S * RATE_HZ, round(1000 * _RECORDED.timestamp())
    xyz_g = np.vstack([np.resize(minute[:500], (size - len(minute), 3)), minute]).T
    with path.open("wb") as file:
        file.write(b"time,x,y,z\n")
        for first in range(0, round(days * 86_400 * RATE_HZ), size):
            times_ms = first_ms + (first + np.arange(size)) * (1000 // RATE_HZ)
            table = pyarrow.table([times_ms, *xyz_g], names=list("txyz"))
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def nothing(home: Home) -> None:
    time.sleep(home.round_s)


def recount_of_every_resident(home: Home) -> None:
    home.site.run(JOBS, "change-class-hours")


def wear_period_corrected_every_5_s(home: Home) -> None:
    def correct(turn: int) -> None:
        start = {"start": f"2020-01-0{1 + turn % 2}T00:00:00Z"}
        home.as_administrator(f"wear-periods/{home.client.tokens['period']}/", start, "PATCH")

    with repeating(5, [correct]):
        time.sleep(home.round_s)


def long_upload(home: Home) -> None:
    macs = home.client.tokens["macs"]
    head, _, tail = upload_form(macs[next(home.turns) % len(macs)], b"\0").partition(b"\0")
    size = len(head) + home.long_log.stat().st_size + len(tail)
    with closing(home.client.begin("logs/", size, FORM)) as web, home.long_log.open("rb") as file:
        web.send(head)
        web.sock.sendfile(file)
        web.send(tail)
        answer = web.getresponse()
        if answer.status == 429:  # stalled uploads have every place, for a minute at most
            return
        path = f"logs/{json.load(answer)['uploads'][0]['log']['id']}/"
    pending = ("waiting", "running")
    wait_until(lambda: home.client.get(path)["status"] not in pending, "the long log", 3600)
    if (log := home.client.get(path))["status"] != "done" or not log["result"]["falls"]:
        raise Broken(f"The long log is {log['status']}, with no falls. {log['error']}")


def backup(home: Home) -> None:
    home.site.run("carecenter", "backup", archive := home.site.folder / "backup.zip")
    archive.unlink()


def erasure(home: Home) -> None:
    wearer_id, name = home.client.tokens["leavers"].pop()
    home.as_administrator(f"wearers/{wearer_id}/discharge/", {})
    home.as_administrator(f"wearers/{wearer_id}/erase/", {"name": name})


def stalled_connections(home: Home) -> None:
    tokens = home.client.tokens
    kinds = stalled.kinds(tokens["receiver"], tokens["nurses"][0])
    with stalled.stalled(home.site.ports[0], list(kinds.values()), _STALLED):
        time.sleep(home.round_s)


def streaming_watches(home: Home) -> None:
    began_s = time.time() - 1
    noise = np.random.default_rng(1).normal([0, 0, 1], 0.02, (RATE_HZ, 3)).round(3)
    samples = [[1000 * n // RATE_HZ, *xyz] for n, xyz in enumerate(noise.tolist())]

    def post(token: str, turn: int) -> None:
        chunk = json.dumps({"start": began_s + turn, "samples": samples}).encode()
        home.client.once("band/chunks/", chunk, token=token)

    with repeating(1, [partial(post, each) for each in home.client.tokens["watches"][:_WATCHES]]):
        time.sleep(home.round_s)


Load = Callable[[Home], None]
# Those that the target is for.
TARGETED: list[Load] = [
    recount_of_every_resident,
    wear_period_corrected_every_5_s,
    long_upload,
    backup,
    erasure,
    stalled_connections,
]
ALL: list[Load] = [nothing, *TARGETED, streaming_watches]


def has_work(home: Home, load: Load) -> bool:
    return load is not erasure or bool(home.client.tokens["leavers"])
