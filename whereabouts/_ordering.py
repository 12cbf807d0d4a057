"""Putting one facility's live sightings in order, as receivers deliver them at different times."""

import math
from uuid import UUID

from motion.location import REACH_S

# A second is worked through once every receiver has got past it, and at the latest after this.
_WAIT_S = 3.5
# A receiver that has delivered nothing for so long is not waited for.
_IDLE_S = 10
# A sighting that misses its second by no more than this counts in the next open one.
_GRACE_S = 5


class Ordering:
    def __init__(self, now_s: float) -> None:
        # Every second before this one has been worked through.
        self.until = math.floor(now_s - REACH_S)
        self._latest_s: dict[UUID, float] = {}
        self._arriving_s: dict[UUID, float] = {}

    def is_live(self, time_s: float, now_s: float) -> bool:
        return time_s >= max(self.until - _GRACE_S, now_s - REACH_S)

    def second_for(self, receiver_id: UUID, time_s: float) -> int | None:
        """The second in which a live sighting counts, or None if its turn is over."""
        if time_s > self._arriving_s.get(receiver_id, 0):
            self._arriving_s[receiver_id] = time_s
        if time_s >= self.until:
            return math.floor(time_s)
        return self.until if time_s > self._latest_s.get(receiver_id, 0) else None

    def advance(self, now_s: float) -> None:
        self._latest_s = dict(self._arriving_s)
        busy = [time_s for time_s in self._latest_s.values() if time_s > now_s - _IDLE_S]
        complete_s = min(min(busy, default=0), now_s)
        self.until = max(self.until, math.floor(max(complete_s, now_s - _WAIT_S)))
