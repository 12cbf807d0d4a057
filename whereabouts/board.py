"""Who is where now."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import Count, Max, Q

from audit.trail import concerns
from devices.models import WearPeriod
from residents.models import Facility, Room, Wearer
from whereabouts.lookup import is_tracking
from whereabouts.models import FRESH

# A receiver posts at least every 5 s.
_RECEIVER_SILENCE = timedelta(seconds=30)
_FIELDS = ("room", "since", "heard_at", "x_m", "y_m", "floor")
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Position:
    x_m: float
    y_m: float
    floor: int | None


@dataclass(frozen=True)
class Whereabouts:
    """`room`, `since` and `position` are null out of reach, and the rest too if never heard."""

    wearer: UUID
    name: str
    is_staff: bool
    band: UUID
    room: UUID | None = None
    since: datetime | None = None
    position: Position | None = None
    last_room: UUID | None = None
    heard_at: datetime | None = None


@dataclass(frozen=True)
class BoardRoom:
    """Unless it `is_listening`, whoever is in the room shows nearby or as not heard."""

    id: UUID
    name: str
    receivers: int
    is_listening: bool


@dataclass(frozen=True)
class Board:
    """Unless it `is_tracking`, nobody has a room."""

    is_tracking: bool
    rooms: list[BoardRoom]
    people: list[Whereabouts]


def board_of(facility: Facility, now: datetime) -> Board:
    tracking = is_tracking(facility.pk, now)
    periods = WearPeriod.objects.filter(facility=facility).at(now).order_by()
    rows = periods.values_list(
        *("wearer", "wearer__name", "wearer__reference", "wearer__kind", "band", "start"),
        *(f"band__presence__{name}" for name in _FIELDS),
    )
    everyone = (_whereabouts(row, now if tracking else None) for row in rows)
    # Of a wearer's two bands, the one that is in reach, and of those the one that moved last.
    ranked = sorted(everyone, key=lambda p: (bool(p.room), (p.since or p.heard_at or _NEVER)))
    people = sorted({p.wearer: p for p in ranked}.values(), key=lambda p: p.name.casefold())
    concerns(person.wearer for person in people)
    return Board(tracking, _rooms(facility, {p.last_room for p in people}, now), people)


def _whereabouts(row: tuple[Any, ...], now: datetime | None) -> Whereabouts:
    wearer, name, reference, kind, band, worn_from, room, since, heard_at, x_m, y_m, floor = row
    who = wearer, f"{name} ({reference})" if reference else name, kind == Wearer.Kind.STAFF, band
    if heard_at is None or heard_at <= worn_from:
        return Whereabouts(*who)
    if now is None or since is None or now - heard_at >= FRESH:
        return Whereabouts(*who, last_room=room, heard_at=heard_at)
    position = None if x_m is None else Position(round(x_m, 1), round(y_m, 1), floor)
    return Whereabouts(*who, room, max(since, worn_from), position, room, heard_at)


def _rooms(facility: Facility, named: set[UUID | None], now: datetime) -> list[BoardRoom]:
    in_use = Q(receivers__archived=False)
    rooms = Room.objects.filter(facility=facility).annotate(
        count=Count("receivers", filter=in_use),
        posted_at=Max("receivers__status__posted_at", filter=in_use),
    )
    return [
        BoardRoom(
            room.pk, room.name, room.count, now - (room.posted_at or _NEVER) < _RECEIVER_SILENCE
        )
        for room in sorted(rooms, key=lambda room: _by_number(room.name))
        if not room.archived or room.pk in named
    ]


def _by_number(name: str) -> str:
    """Puts Bedroom 2 before Bedroom 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), name.casefold())
