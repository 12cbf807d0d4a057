from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from alerts.missed import REACH, still_missed
from alerts.models import Alert, Outcome
from residents.models import Facility, Wearer


@dataclass(frozen=True)
class HourFalls:
    hour: int
    falls: int


@dataclass(frozen=True)
class RoomFalls:
    room_id: UUID | None
    room: str | None
    falls: int
    # Of those, the ones put there only because it is the resident's usual room.
    assumed: int


def confirmed_falls(facility: Facility, start: datetime, end: datetime) -> list[Alert]:
    """Those that a nurse closed or recorded as a fall, each once. Staff are left out."""
    confirmed = Alert.objects.filter(
        facility=facility, outcome=Outcome.FALL, occurred_at__range=(start - REACH, end + REACH)
    ).exclude(wearer__kind=Wearer.Kind.STAFF)
    by_kind = defaultdict(list)
    for alert in confirmed.select_related("room"):
        by_kind[alert.kind].append(alert)
    falls = by_kind[Alert.Kind.FALL] + still_missed(by_kind[Alert.Kind.MISSED_FALL])
    moments = defaultdict(list)
    for fall in falls:
        moments[fall.wearer_id or fall.band_id].append(fall.occurred_at)
    # Someone who falls and then presses the button has two alerts for one fall.
    for call in reversed(by_kind[Alert.Kind.CALL]):
        own = moments[call.wearer_id or call.band_id or call.pk]
        if all(abs(moment - call.occurred_at) > REACH for moment in own):
            own.append(call.occurred_at)
            falls.append(call)
    return [fall for fall in falls if start <= fall.occurred_at < end]


def by_hour(falls: list[Alert], facility: Facility) -> list[HourFalls]:
    counts = Counter(fall.occurred_at.astimezone(facility.zone).hour for fall in falls)
    return [HourFalls(hour, counts[hour]) for hour in range(24)]


def by_room(falls: list[Alert]) -> list[RoomFalls]:
    """Most falls first, and those in no known room last."""
    counts = Counter(fall.room for fall in falls)
    assumed = Counter(fall.room for fall in falls if fall.room_source == Alert.RoomSource.USUAL)
    rows = [
        RoomFalls(room.pk if room else None, room.name if room else None, count, assumed[room])
        for room, count in counts.items()
    ]
    return sorted(rows, key=lambda row: (row.room is None, -row.falls, row.room))
