"""The work that goes on during the drill."""

import random
import time
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from itertools import count
from typing import Any

from carecenter.demo.signals import RATE_HZ, fall_log
from testbed.drill.client import Client
from testbed.drill.desk import Desk
from testbed.drill.ledger import Ledger
from testbed.drill.seed import mac_of, name_of
from testbed.drill.site import Site
from testbed.processes import wait_until

_RECORDED = datetime(2026, 3, 2, 12, tzinfo=UTC)
PATIENCE_S = 180


class Ward:
    def __init__(self, site: Site, client: Client, desk: Desk, seed: int) -> None:
        self.site, self.client, self.desk = site, client, desk
        self.chance, self.ledger = random.Random(seed), Ledger()
        self.staff = ThreadPoolExecutor(12)
        self._macs = map(mac_of, count())
        self._under_way: list[Future[Any]] = []

    def new_band(self) -> str:
        return next(self._macs)

    def new_log(self, minutes: int = 1) -> tuple[str, bytes]:
        """A band, and its log with one fall. The site is bound to it once it accepts it."""
        mac, log = self.new_band(), fall_log(_RECORDED, seed=self.chance.randrange(10**9))
        # The walk before the fall, repeated, makes it long enough to be caught in mid-analysis.
        header, *rows = log.decode().split()
        walk, first_s = [row.partition(",")[2] for row in rows[:500]], _RECORDED.timestamp()
        earlier = range(-(minutes - 1) * 60 * RATE_HZ, 0)
        rows[:0] = (f"{first_s + n / RATE_HZ:.3f},{walk[n % 500]}" for n in earlier)
        return mac, "\n".join([header, *rows, ""]).encode()

    def upload(self, mac: str, log: bytes) -> str:
        log_id = self.client.upload(mac, log)
        self.ledger.uploads[mac] = log
        return log_id

    def fall(self, mac: str) -> None:
        self.client.report_fall(mac)
        self.ledger.falls.append(mac)

    def carry_on(self) -> None:
        """An upload and a fall, in the background."""
        self._under_way.append(self.staff.submit(self.upload, *self.new_log()))
        self._under_way.append(self.staff.submit(self.fall, self.new_band()))

    def status_of(self, log_id: str) -> str:
        return str(self.client.get(f"logs/{log_id}/")["status"])

    def wait_until_told(self, mac: str) -> None:
        wait_until(lambda: self.desk.times_told(name_of(mac)), "a message", PATIENCE_S)

    def wait_until_working(self) -> None:
        """Until a new fall has reached the desk, and a new log has been analysed."""
        self.fall(mac := self.new_band())
        log_id = self.upload(*self.new_log())
        self.wait_until_told(mac)
        wait_until(lambda: self.status_of(log_id) == "done", "an analysis", PATIENCE_S)
        while self._under_way:
            self._under_way.pop().result()

    def wait_until_settled(self) -> None:
        def is_settled() -> bool:
            time.sleep(2)
            # In this order, a log that is taken up again between the two is still seen.
            asked = (f"logs/?status={each}" for each in ("running", "waiting", "running"))
            return not any(self.client.get(path)["count"] for path in asked)

        wait_until(is_settled, "every log to be analysed or set aside", 2 * PATIENCE_S)
        for mac in self.ledger.falls:
            self.wait_until_told(mac)
