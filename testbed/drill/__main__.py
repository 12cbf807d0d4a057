"""Injects faults into a real site. The exit status is 1 if anything is lost, doubled or stuck."""

import argparse
import itertools
import signal
import statistics
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator

from testbed.drill import faults
from testbed.drill.client import Client
from testbed.drill.desk import Desk
from testbed.drill.ledger import Holding, discrepancies, holdings_of
from testbed.drill.seed import name_of
from testbed.drill.site import Site
from testbed.drill.ward import Ward

_MOST_MISSES, _BANDS_FOR_A_FAULT = 8, 9


def main() -> int:
    parser = argparse.ArgumentParser("python -m testbed.drill", description=__doc__)
    parser.add_argument("--faults", type=int, default=100, choices=range(1, 121), metavar="1-120")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--embedded", action="store_true", help="the default installation")
    given = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    residents = min(_BANDS_FOR_A_FAULT * (given.faults + _MOST_MISSES), 1000)
    with Desk() as desk, Site(is_embedded=given.embedded) as site:
        tokens = site.start(residents, desk.url)
        ward = Ward(site, Client(site.ports, tokens), desk, given.seed)
        try:
            recoveries = _inject(ward, given.faults)
            ward.wait_until_settled()
            held = holdings_of(ward.client)
        except BaseException:
            print(site.output[-6000:], file=sys.stderr)
            raise
        problems = [f"{path} answered 500." for path in ward.client.crashes]
        if "Simulated" in (output := site.output):
            problems.append("A name is in the processes' logs.")
    problems += discrepancies(ward.ledger, held, _undisturbed(ward, residents))
    _report(ward, recoveries)
    print(
        *([output[-6000:], *problems] if problems else ["Nothing was lost or doubled."]), sep="\n"
    )
    return int(bool(problems))


def _schedule(ward: Ward) -> Iterator[faults.Fault]:
    """In rounds of one of each kind, shuffled."""
    kinds = faults.ANYWHERE + ([] if ward.site.is_embedded else faults.OF_SERVERS)
    for number in itertools.count():
        # Seldom, since each takes three leases to be set aside, and they take turns at the last.
        if number % 4 == 0:
            yield faults.upload_a_file_that_crashes_its_worker
        yield from ward.chance.sample(kinds, len(kinds))


def _inject(ward: Ward, count: int) -> dict[str, list[float]]:
    """For each kind, the seconds from each fault's end until the site worked again."""
    recoveries = defaultdict(list)
    ward.wait_until_working()
    for number, fault in enumerate(itertools.islice(_schedule(ward), count), 1):
        name = fault.__name__.replace("_", " ")
        for _attempt in range(_MOST_MISSES):
            is_struck, began = fault(ward), time.monotonic()
            ward.wait_until_working()
            if is_struck:
                break
        else:
            raise faults.Broken(f"The drill could not {name}.")
        recoveries[name].append(time.monotonic() - began)
        print(f"{number:3} {name}: working after {recoveries[name][-1]:.1f} s", flush=True)
    return recoveries


def _undisturbed(ward: Ward, residents: int) -> dict[str, Holding]:
    """The same logs on a default installation, with no faults."""
    with Desk() as desk, Site(is_embedded=True) as site:
        tokens = site.start(residents, desk.url)
        calm = Ward(site, Client(site.ports, tokens), desk, 0)
        for mac, log in ward.ledger.uploads.items():
            calm.upload(mac, log)
        calm.wait_until_settled()
        return holdings_of(calm.client)


def _report(ward: Ward, recoveries: dict[str, list[float]]) -> None:
    print("\n| Fault | Times | Working again, median | Longest |\n|---|---|---|---|")
    for name, each in sorted(recoveries.items()):
        middle = statistics.median(each)
        print(f"| {name.capitalize()} | {len(each)} | {middle:.1f} s | {max(each):.1f} s |")
    told = Counter(ward.desk.times_told(name_of(mac)) for mac in ward.ledger.falls)
    print(f"\n{len(ward.ledger.uploads)} uploads and {told.total()} live falls were accepted.")
    print(f"The desk was told of {told[1]} falls once, and of {told.total() - told[1]} again.")


if __name__ == "__main__":
    sys.exit(main())
