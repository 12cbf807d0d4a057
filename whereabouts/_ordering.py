"""Putting one facility's live sightings in order, as receivers deliver them at different times.

A second is worked through when each receiver has either delivered a later sighting, or has had as
long as it lately needed to deliver one.
"""

import math
from dataclasses import dataclass
from uuid import UUID

from motion.location import REACH_S

_MOST_WAIT_S, _SPARE_S = 3.5, 0.5
# With each delivery, so much of a receiver's worst delay is forgotten.
_FORGIVEN_S = 0.02
# A sighting that misses its second by no more than this counts in the next open one.
_GRACE_S = 5


@dataclass(frozen=True)
class _Delivery:
    latest_s: float = 0
    wait_s: float = 0


class Ordering:
    def __init__(self, now_s: float) -> None:
        # Every second before this one has been worked through.
        self.until = math.floor(now_s - REACH_S)
        self._deliveries: dict[UUID, _Delivery] = {}
        self._arriving_s: dict[UUID, list[float]] = {}

    def is_live(self, time_s: float, now_s: float) -> bool:
        return time_s >= max(self.until - _GRACE_S, now_s - REACH_S)

    def second_for(self, receiver_id: UUID, time_s: float) -> int | None:
        """The second in which a live sighting counts, or None if its turn is over."""
        self._arriving_s.setdefault(receiver_id, []).append(time_s)
        if time_s >= self.until:
            return math.floor(time_s)
        is_news = time_s > self._deliveries.get(receiver_id, _Delivery()).latest_s
        return self.until if is_news else None

    def advance(self, now_s: float) -> None:
        for receiver_id, times_s in self._arriving_s.items():
            was = self._deliveries.get(receiver_id, _Delivery())
            wait_s = max(now_s - min(times_s) + _SPARE_S, was.wait_s - _FORGIVEN_S)
            latest_s = max(was.latest_s, *times_s)
            self._deliveries[receiver_id] = _Delivery(latest_s, min(wait_s, _MOST_WAIT_S))
        self._arriving_s = {}
        through_s = (max(each.latest_s, now_s - each.wait_s) for each in self._deliveries.values())
        complete_s = min(through_s, default=now_s - _MOST_WAIT_S)
        self.until = max(self.until, math.floor(min(complete_s, now_s)))
