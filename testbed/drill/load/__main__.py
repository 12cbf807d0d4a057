"""Posts falls to a busy site. The exit status is 1 if one is refused or lost, or a process dies."""

import argparse
import json
import math
import random
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from testbed.drill.client import Client
from testbed.drill.desk import Desk
from testbed.drill.load import loads
from testbed.drill.load.traffic import Fall, Traffic
from testbed.drill.site import Site

_SIGNS_OF_TROUBLE = ("Starting it again", "write lock", "database is locked", "Traceback")
Spans = dict[str, tuple[float, float]]


def main() -> int:
    given = _parser().parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    leavers = max(given.residents // 10, 1)
    with Desk() as desk, Site(is_embedded=not given.postgresql) as site:
        tokens = site.start(given.residents + leavers, desk.url, workers=2)
        tokens |= json.loads(site.run(loads.JOBS, "add-history", given.days, leavers))
        client = Client(site.ports, tokens, timeout_s=600)
        home = loads.Home(site, client, site.folder / "long.csv", min(given.seconds, 30))
        loads.write_long_log(home.long_log, given.upload_days)
        began, earlier_output = time.time(), len(site.output)
        try:
            with Traffic(client, site.ports[0]) as traffic:
                traffic.start()
                spans = _soak(home, given.soak) if given.soak else _in_turn(home, given)
        except BaseException:
            print(site.output[-6000:], file=sys.stderr)
            raise
        problems = _problems(traffic.falls, _alerts_since(client, began))
        problems += [f"{path} answered with an error." for path in set(client.crashes)]
        if any(sign in site.output[earlier_output:] for sign in _SIGNS_OF_TROUBLE):
            problems += [site.output[earlier_output:][-6000:], "A process reported trouble."]
    _report(traffic.falls, spans)
    print(*(problems or ["Every fall was stored at its first try."]), sep="\n")
    return int(bool(problems))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m testbed.drill.load", description=__doc__)
    names = [load.__name__ for load in loads.ALL]
    parser.add_argument("--residents", type=int, default=120, help="20 or more")
    parser.add_argument("--days", type=int, default=365, help="of history")
    parser.add_argument("--upload-days", type=float, default=10)
    parser.add_argument("--seconds", type=float, default=100, help="of each load, at least")
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="LOAD")
    parser.add_argument("--soak", type=float, metavar="MINUTES", help="two loads at a time")
    parser.add_argument("--postgresql", action="store_true", help="with Redis and a bucket")
    return parser


def _in_turn(home: loads.Home, given: argparse.Namespace) -> Spans:
    spans = {}
    for load in (each for each in loads.ALL if each.__name__ in given.only):
        name, began = load.__name__.replace("_", " ").capitalize(), time.monotonic()
        rounds = 0
        while time.monotonic() < began + given.seconds and loads.has_work(home, load):
            load(home)
            rounds += 1
        spans[name] = began, time.monotonic()
        print(f"{name}: {rounds} in {time.monotonic() - began:.0f} s", flush=True)
    return spans


def _soak(home: loads.Home, minutes: float) -> Spans:
    began, chance, done = time.monotonic(), random.Random(1), Counter[str]()
    waiting = chance.sample(loads.ALL[1:], len(loads.ALL) - 1)

    def lane() -> None:
        while time.monotonic() < began + 60 * minutes:
            # One of those that have waited longest, so that all come up, in changing pairs.
            load = waiting.pop(chance.randrange(3))
            if loads.has_work(home, load):
                load(home)
                done[load.__name__] += 1
            waiting.append(load)

    with ThreadPoolExecutor(2) as lanes:
        for each in [lanes.submit(lane), lanes.submit(lane)]:
            each.result()
    print(*(f"{name}: {rounds}" for name, rounds in sorted(done.items())), sep="\n")
    return {"Two loads at a time": (began, time.monotonic())}


def _alerts_since(client: Client, since_s: float) -> int:
    found = 0
    for number in range(1, 1000):
        page = client.get(f"alerts/?kind=fall&page_size=1000&page={number}")
        times = [datetime.fromisoformat(each["occurred_at"]) for each in page["results"]]
        found += sum(moment.timestamp() > since_s - 60 for moment in times)
        if not page["next"] or times[-1].timestamp() < since_s - 60:
            break
    return found


def _problems(falls: list[Fall], alerts: int) -> list[str]:
    statuses = Counter(fall.status for fall in falls)
    problems = [
        f"{n} falls got status {status}." for status, n in statuses.items() if status != 200
    ]
    if alerts != statuses[200] or not alerts:
        problems.append(f"{statuses[200]} falls were accepted, and have {alerts} alerts.")
    return problems


def _report(falls: list[Fall], spans: Spans) -> None:
    print("\n| During | Falls | Median | 99th percentile | Longest |\n|---|---|---|---|---|")
    for name, (began, ended) in spans.items():
        if times_s := sorted(fall.stored_s for fall in falls if began <= fall.at_s < ended):
            ranked = (times_s[math.ceil(share * len(times_s)) - 1] for share in (0.5, 0.99, 1))
            print(f"| {name} | {len(times_s)} |", *(f"{each:.3f} s |" for each in ranked))


if __name__ == "__main__":
    sys.exit(main())
