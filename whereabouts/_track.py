"""One band in the monitor's memory: its filters, and the stay that it is in."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from uuid import UUID

from devices.models import Receiver
from motion.location import Follower, Positioner, Seconds, Spot
from whereabouts._clock import moment_of, second_of
from whereabouts.models import Presence, Stay

# After a restart, the mean that was stored counts as this many readings at most.
_RESUMED_READINGS = 600


@dataclass(frozen=True)
class Layout:
    """The receivers that are in use, by id."""

    rooms: Mapping[UUID, UUID]
    facilities: Mapping[UUID, UUID]
    plan: Mapping[UUID, Spot]

    @classmethod
    def load(cls, facility_ids: Collection[UUID]) -> "Layout":
        in_use = Receiver.objects.filter(facility__in=facility_ids, archived=False).order_by()
        rows = list(in_use.values_list("pk", "room", "facility", "x_m", "y_m", "floor"))
        return cls(
            {pk: room for pk, room, *_ in rows},
            {pk: facility for pk, _, facility, *_ in rows},
            {pk: Spot(x, y, z) for pk, _, _, x, y, z in rows if x is not None and y is not None},
        )


@dataclass
class Visit:
    """A stay in whole seconds of Unix time."""

    room_id: UUID
    receiver_id: UUID
    start: int
    end: int
    rssi: float
    readings: int = 0

    def hear(self, rssi: float) -> None:
        self.readings += 1
        self.rssi += (rssi - self.rssi) / self.readings

    def as_stay(self, band_id: UUID) -> Stay:
        start, end = moment_of(self.start), moment_of(self.end)
        return Stay(band_id=band_id, room_id=self.room_id, start=start, end=end, rssi=self.rssi)


class Track:
    def __init__(self, visit: Visit | None = None) -> None:
        self.waiting: Seconds[UUID] = {}
        # The latest, which has ended if the band is not in reach.
        self.visit, self.is_in_reach = visit, visit is not None
        self._follower = Follower(visit.receiver_id, visit.end - 1) if visit else Follower[UUID]()
        self._positioner = Positioner[UUID]()

    @classmethod
    def resumed(cls, row: Presence) -> "Track":
        start, end = second_of(row.since or row.heard_at), second_of(row.heard_at)
        readings = min(end - start, _RESUMED_READINGS)
        return cls(Visit(row.room_id, row.receiver_id, start, end, row.rssi, readings))

    def advance(self, until: int, layout: Layout) -> list[Visit]:
        """Work through the seconds before `until`, and give the visits that ended in them."""
        ended = []
        for second in sorted(self.waiting):
            if second < until:
                ended += self._lapse(second - 1)
                ended += self._step(second, self.waiting.pop(second), layout)
        return ended + self._lapse(until - 1)

    def as_presence(self, band_id: UUID, visit: Visit) -> Presence:
        spot = self._positioner.spot if self.is_in_reach else None
        return Presence(
            band_id=band_id,
            room_id=visit.room_id,
            receiver_id=visit.receiver_id,
            since=moment_of(visit.start) if self.is_in_reach else None,
            heard_at=moment_of(visit.end),
            rssi=visit.rssi,
            **(spot._asdict() if spot else {}),
        )

    def _lapse(self, second: int) -> list[Visit]:
        """A stay ends when the band was last heard, not when we stopped waiting for it."""
        if self.visit and self.is_in_reach and not self._follower.is_in_reach(second):
            self.is_in_reach = False
            return [self.visit]
        return []

    def _step(self, second: int, readings: dict[UUID, float], layout: Layout) -> list[Visit]:
        readings = {pk: rssi for pk, rssi in readings.items() if pk in layout.rooms}
        if not readings or (self.visit and second < self.visit.end):
            return []
        was = self.visit if self.is_in_reach else None
        if was and was.receiver_id not in layout.rooms:
            self._follower = Follower[UUID]()
        receiver_id = self._follower.step(second, readings)
        self._positioner.step(second, readings, receiver_id, layout.plan)
        visit, room_id = was, layout.rooms[receiver_id]
        if visit is None or visit.room_id != room_id:
            visit = Visit(room_id, receiver_id, second, second, max(readings.values()))
        visit.receiver_id, visit.end = receiver_id, second + 1
        if receiver_id in readings:
            visit.hear(readings[receiver_id])
        self.visit, self.is_in_reach = visit, True
        if was and was is not visit:
            was.end = second
            return [was]
        return []
