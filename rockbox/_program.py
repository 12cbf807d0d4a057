"""The parts put together: a source of advertisements, and three threads that post."""

import asyncio
import signal
from collections.abc import Awaitable, Callable, Container
from pathlib import Path

from rockbox._backlog import Backlog
from rockbox._batch import Batch, Packet
from rockbox._clock import Clock
from rockbox._collector import Collector
from rockbox._courier import Courier
from rockbox._lane import Lane
from rockbox._live import Live
from rockbox._notices import log
from rockbox._recording import Recorder
from rockbox._set_aside import SetAside
from rockbox._site import Site
from rockbox._spool import Spool
from rockbox._systemd import notify
from rockbox.advertisement import Advertisement
from rockbox.decoders import decode

Source = Callable[[Callable[[Advertisement], None]], Awaitable[None]]

_WATCH_S = 1.0
_JOIN_S = 12.0


class Program:
    def __init__(
        self,
        site: Site,
        folder: Path,
        spool_bytes: int,
        beacons: Container[str] = (),
        recorder: Recorder | None = None,
    ) -> None:
        self._beacons = beacons
        self._recorder = recorder
        self._clock = clock = Clock()
        set_aside = SetAside(folder)
        self._couriers = [Courier(site, clock, set_aside) for _ in range(3)]
        # Apart, so that a fall never waits for a write of sightings, nor shares their damage.
        self._urgent = Spool(folder / "urgent.sqlite3", clock, spool_bytes)
        self._routine = Spool(folder / "routine.sqlite3", clock, spool_bytes)
        self._collector = Collector(self._send_at_once)
        self._live = Live(self._collector, self._couriers[0], self._routine, clock)
        urgent = Backlog(self._urgent, self._couriers[1], clock, set_aside)
        routine = Backlog(self._routine, self._couriers[2], clock, set_aside, behind=urgent)
        self._backlogs = [urgent, routine]
        self._live_lane = Lane("live", self._live.step)
        self._urgent_lane = Lane("urgent", urgent.step)
        self._lanes = [self._live_lane, self._urgent_lane, Lane("backlog", routine.step)]

    async def run(self, source: Source) -> int:
        """Until a signal, or until the source has ended and all is sent. Gives the exit status."""
        stopped = asyncio.Event()
        for number in signal.SIGTERM, signal.SIGINT:
            asyncio.get_running_loop().add_signal_handler(number, stopped.set)
        for lane in self._lanes:
            lane.start()
        notify("READY=1")
        jobs = [self._listen(source), self._watch(), _success_when(stopped)]
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            return await next(asyncio.as_completed(tasks))
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            self._close()

    def _hear(self, advertisement: Advertisement) -> None:
        heard_s = self._clock.uptime_s()
        if (reading := decode(advertisement, self._beacons)) is not None:
            self._collector.hear(advertisement, reading, heard_s)
            if self._recorder:
                self._recorder.write(advertisement, heard_s)

    def _send_at_once(self, packet: Packet) -> None:
        self._urgent.add(Batch.new(self._clock.boot, [packet]))
        self._urgent_lane.wake()

    async def _listen(self, source: Source) -> int:
        await source(self._hear)
        self._live_lane.end()
        await asyncio.to_thread(self._live_lane.join, _JOIN_S)
        self._live.spool_the_rest()
        for lane in self._lanes:
            lane.wake()
        while any(backlog.is_waiting() for backlog in self._backlogs):
            await asyncio.sleep(0.05)
        return 1 if self._urgent.first() or self._routine.first() else 0

    async def _watch(self) -> int:
        """Half a program is worse than none, since systemd starts it again."""
        while all(lane.is_working() for lane in self._lanes):
            notify("WATCHDOG=1")
            await asyncio.sleep(_WATCH_S)
        log.error("A thread that posts has failed or is stuck. Stopping.")
        return 1

    def _close(self) -> None:
        self._live.spool_the_rest()
        for lane in self._lanes:
            lane.end()
        for lane, courier in zip(self._lanes, self._couriers, strict=True):
            lane.join(_JOIN_S)
            courier.close()
        self._urgent.close()
        self._routine.close()
        if self._recorder:
            self._recorder.close()


async def _success_when(event: asyncio.Event) -> int:
    await event.wait()
    return 0
