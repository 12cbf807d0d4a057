"""Empties a spool, oldest first. There is one for falls and calls, and one for the rest."""

from dataclasses import replace

from rockbox._batch import Batch, is_urgent
from rockbox._clock import Clock
from rockbox._courier import Courier
from rockbox._notices import warn
from rockbox._set_aside import SetAside
from rockbox._spool import Spool

_WAIT_S = 1.0
_GIVE_WAY_S = 0.1
_TRIES = 3
_FIRST_RETRY_S, _LAST_RETRY_S = 2.0, 600.0
_LAST_URGENT_RETRY_S = 8.0
# After an outage every receiver has a backlog. Resting longer when the site is slower leaves it
# time for falls.
_REST_FACTOR = 2


class Backlog:
    def __init__(
        self,
        spool: Spool,
        courier: Courier,
        clock: Clock,
        set_aside: SetAside,
        behind: "Backlog | None" = None,
    ) -> None:
        self._spool = spool
        self._courier = courier
        self._clock = clock
        self._set_aside = set_aside
        self._behind = behind
        # Batches that the site refused while it took others: when to try again, and the last wait.
        self._refused: dict[str, tuple[float, float]] = {}

    def is_waiting(self) -> bool:
        """Whether there is a batch that the site has neither taken nor refused."""
        return self._next_in_order() is not None

    def step(self) -> float:
        """Sends one batch at most, and returns the seconds until the next step."""
        self._spool.tend()
        if self._behind and self._behind.is_waiting():
            return _GIVE_WAY_S
        batch = self._next_in_order() or self._next_refused()
        began_s = self._clock.uptime_s()
        if batch is None:
            return _WAIT_S
        if not self._settle(batch):
            # A fall does not wait its turn. All else does, and so makes room for it.
            return max(_WAIT_S, self._courier.pause_s if self._behind else 0)
        return (self._clock.uptime_s() - began_s) * _REST_FACTOR if self._behind else 0

    def _next_in_order(self) -> Batch | None:
        return self._spool.first(skip=self._refused.copy())

    def _next_refused(self) -> Batch | None:
        now_s = self._clock.uptime_s()
        for batch_id, (due_s, _) in list(self._refused.items()):
            if due_s <= now_s:
                if batch := self._spool.get(batch_id):
                    return batch
                del self._refused[batch_id]
        return None

    def _settle(self, batch: Batch) -> bool:
        """False if the site is out of reach, and the batch keeps its place."""
        if batch.boot != self._clock.boot:
            if not self._courier.is_site_up():
                return False
            if (dated := self._on_this_boot(batch)) is None:
                self._give_up(batch)
                return True
            batch = dated
        for _ in range(1 if batch.id in self._refused else _TRIES):
            if self._courier.deliver(batch):
                self._forget(batch)
                return True
            if self._courier.pause_s:  # the batch is not at fault, and a probe would use its turn
                return False
            fault = self._courier.fault
            # No status says for sure whose fault it is, but an empty batch cannot be at fault.
            if not self._courier.is_site_up():
                return False
        self._pass_over(batch, fault)
        return True

    def _on_this_boot(self, batch: Batch) -> Batch | None:
        then, now = self._spool.boot_time(batch.boot), self._clock.boot_time()
        if then is not None and now is not None:
            shift_s = then - now
        elif any(map(is_urgent, batch.packets)):
            # The latest that it can have been, so that staff treat it as pressing.
            shift_s = -max(packet["heard_at"] for packet in batch.packets)
            packets = [{k: v for k, v in p.items() if k != "count"} for p in batch.packets]
            batch = replace(batch, packets=packets)
        else:
            return None
        return replace(batch.shifted(shift_s), boot=self._clock.boot)

    def _give_up(self, batch: Batch) -> None:
        reason = "Heard during a boot that never learned the time."
        self._set_aside.add([(packet, reason) for packet in batch.packets], None)
        warn("%s Such sightings are dropped, and counts go to %s.", reason, self._set_aside.path)
        self._forget(batch)

    def _forget(self, batch: Batch) -> None:
        self._spool.remove(batch.id)
        self._refused.pop(batch.id, None)

    def _pass_over(self, batch: Batch, fault: str) -> None:
        _, waited_s = self._refused.get(batch.id, (0, 0))
        longest_s = _LAST_RETRY_S if self._behind else _LAST_URGENT_RETRY_S
        wait_s = min(max(2 * waited_s, _FIRST_RETRY_S), longest_s)
        self._refused[batch.id] = (self._clock.uptime_s() + wait_s, wait_s)
        message = "The site takes other batches, but not %d that stay in the spool for a retry: %s"
        warn(message, len(self._refused), fault)
