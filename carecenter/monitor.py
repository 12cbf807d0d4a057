"""The process that does what cannot wait: following receivers, escalating and delivering.

It reads only the database, so it goes on while the broker is down or the workers are busy.
"""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Mapping

from django.db import Error, connection
from django.db.models import Q
from django.utils import timezone

import alerts.rooms
import escalation.chores
import prompts.chores
import receiving.chores
import silence.chores
import streaming.chores
import whereabouts.chores
from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, note_running
from carecenter.peers import LEASE, Peer
from carecenter.status import recovery
from residents.database import giving_way

logger = logging.getLogger(__name__)

Chore = Callable[[], None]


def work_through_replays() -> None:
    with giving_way():
        for mended in whereabouts.chores.run():
            alerts.rooms.correct_between(*mended)


# Each with the seconds between its runs. Each has a thread, so that none waits for another.
CHORES: Mapping[Chore, float] = {
    escalation.chores.run: 0.5,
    prompts.chores.run: 1,
    recovery.run: 1,
    alerts.rooms.follow: 1,
    streaming.chores.judge_overdue: 2,
    streaming.chores.roll_settled: 2,
    silence.chores.run: 5,
    work_through_replays: 10,
    receiving.chores.tidy: 15,
}

_LEASE_NAME = "monitor-lease"
_FOLLOW_EVERY_S = 0.5
_RENEW_S = 2
_BEHIND_S = 30
_STUCK_S = 120


class Monitor:
    """Several may run. They share out the bands to follow, and the lease's holder does the rest."""

    def __init__(self, chores: Mapping[Chore, float] = CHORES) -> None:
        self.stop = threading.Event()
        self._id = uuid.uuid4()
        self._chores = {self._follow_bands: _FOLLOW_EVERY_S, **chores}
        self.peer = Peer(self._id)
        self._leads_until = 0.0
        self._returned_at = dict.fromkeys(self._chores, time.monotonic())
        self._succeeded_at = dict.fromkeys(self._chores, -math.inf)

    def run(self) -> int:
        """Until `stop` is set, or with status 1 until a chore is stuck, to be started afresh."""
        self.renew()
        threads = [
            threading.Thread(target=self._repeat, args=entry, daemon=True)
            for entry in self._chores.items()
        ]
        for thread in threads:
            thread.start()
        while not self.stop.wait(_RENEW_S):
            if _age_s(self._returned_at) > _STUCK_S:
                logger.error("A chore of the monitor is stuck.")
                return 1
            self.renew()
        for thread in threads:
            thread.join(_RENEW_S)
        self.peer.leave()
        Heartbeat.objects.filter(holder=self._id).update(holder=None)
        return 0

    @property
    def leads(self) -> bool:
        return time.monotonic() < self._leads_until

    def renew(self) -> None:
        started, now = time.monotonic(), timezone.now()
        try:
            is_well = started - self._succeeded_at[self._follow_bands] < _BEHIND_S
            are_all_well = self.peer.renew(now, is_well=is_well)
            Heartbeat.objects.get_or_create(service=_LEASE_NAME, defaults={"seen_at": now})
            # One from the future is left over from before the clock was set back.
            lapsed = ~Q(seen_at__range=(now - LEASE, now + LEASE))
            lease = Heartbeat.objects.filter(Q(holder=self._id) | Q(holder=None) | lapsed)
            if lease.filter(service=_LEASE_NAME).update(holder=self._id, seen_at=now):
                self._leads_until = started + LEASE.total_seconds()
                if are_all_well and _age_s(self._succeeded_at) < _BEHIND_S:
                    note_running(MONITOR)
        except Error as error:
            logger.warning("The monitor cannot reach the database: %s", error)
            connection.close()

    def _follow_bands(self) -> None:
        receiving.chores.run(facility_ids=self.peer.facility_ids)

    def _repeat(self, chore: Chore, period_s: float) -> None:
        while not self.stop.is_set():
            started = time.monotonic()
            if self.leads or chore == self._follow_bands:
                self._attempt(chore)
            self._returned_at[chore] = time.monotonic()
            self.stop.wait(max(started + period_s - time.monotonic(), 0.05))
        connection.close()

    def _attempt(self, chore: Chore) -> None:
        try:
            chore()
        except Exception:
            logger.exception("%s failed, and will run again.", chore.__module__)
            connection.close()
        else:
            self._succeeded_at[chore] = time.monotonic()


def _age_s(times: Mapping[Chore, float]) -> float:
    return time.monotonic() - min(times.values())
