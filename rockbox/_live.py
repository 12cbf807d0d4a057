"""Posts the present second. It has its own connection, so it never waits for the backlog."""

from rockbox._batch import Batch
from rockbox._clock import Clock
from rockbox._collector import Collector
from rockbox._courier import Courier
from rockbox._notices import log, warn
from rockbox._spool import Spool

_PERIOD_S = 1.0
# The site wants to hear from us every 5 s, even with nothing to say.
_QUIET_S = 3.5
# About 200 kB at most, which the site and a proxy in front of it both take.
_MOST_PACKETS = 1000


class Live:
    def __init__(self, collector: Collector, courier: Courier, spool: Spool, clock: Clock) -> None:
        self._collector = collector
        self._courier = courier
        self._spool = spool
        self._clock = clock
        self._posted_s = -_QUIET_S
        self._is_announced = False

    def step(self) -> float:
        """Returns the seconds until the next step."""
        began_s = self._clock.uptime_s()
        batches = self._take()
        if not batches and began_s - self._posted_s >= _QUIET_S:
            batches = [Batch.new(self._clock.boot, [])]
        if batches:
            self._posted_s = began_s
            while batches and self._courier.deliver(batches[0]):
                del batches[0]
            self._keep(batches)
            self._report()
            if self._courier.pause_s:  # what is heard meanwhile goes in one batch
                return _QUIET_S
        return began_s + _PERIOD_S - self._clock.uptime_s()

    def spool_the_rest(self) -> None:
        self._keep(self._take())

    def _take(self) -> list[Batch]:
        packets = self._collector.take(self._clock.uptime_s())
        starts = range(0, len(packets), _MOST_PACKETS)
        return [Batch.new(self._clock.boot, packets[i : i + _MOST_PACKETS]) for i in starts]

    def _keep(self, batches: list[Batch]) -> None:
        for batch in batches:
            if batch.packets:
                self._spool.add(batch)

    def _report(self) -> None:
        if fault := self._courier.fault:
            if warn("Cannot post, so batches wait in the spool: %s", fault):
                self._is_announced = False
        elif not self._is_announced:
            log.info("The site is taking our batches.")
            self._is_announced = True
