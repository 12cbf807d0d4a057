"""Where a person has been. Stays belong to bands, and go to whoever wore the band then."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from uuid import UUID

from devices.models import WearPeriod
from residents.models import Room, Wearer
from whereabouts._clock import moment_of, second_of
from whereabouts.models import FRESH, Presence, Stay

# Shown unless other days are asked for.
USUAL_DAYS = 7


@dataclass(frozen=True)
class RoomTime:
    room: UUID
    name: str
    seconds: int
    # Of the time in which the band was heard.
    percent: float


@dataclass(frozen=True)
class RoomDay:
    """`not_heard_s` is time with a band that no receiver heard. Time with no band is in neither."""

    date: date
    heard_s: int
    not_heard_s: int
    rooms: list[RoomTime]


@dataclass(frozen=True)
class TimePerRoom:
    """`rooms` begins with the most used."""

    first: date
    last: date
    heard_s: int
    not_heard_s: int
    most_used_room: UUID | None
    rooms: list[RoomTime]
    days: list[RoomDay]


@dataclass(frozen=True)
class WearerStay:
    start: datetime
    end: datetime
    room: UUID
    name: str


class _Span(NamedTuple):
    start: int
    end: int
    # The room of a stay, or the band of a wear period.
    of: UUID


def time_per_room(wearer: Wearer, first: date, last: date, now: datetime) -> TimePerRoom:
    midnights, names = _midnights(wearer, first, last), _room_names(wearer)
    worn = _worn(wearer, midnights, now)
    worn_by_day = _by_day(_apart(worn), midnights)
    heard_by_day = _by_day(_stays(worn, now), midnights)
    days = [
        RoomDay(
            first + timedelta(days=place),
            heard.total(),
            with_band.total() - heard.total(),
            _ranked(heard, names),
        )
        for place, (with_band, heard) in enumerate(zip(worn_by_day, heard_by_day, strict=True))
        if with_band
    ]
    heard = sum(heard_by_day, Counter[UUID]())
    rooms, not_heard_s = _ranked(heard, names), sum(day.not_heard_s for day in days)
    most_used = rooms[0].room if rooms else None
    return TimePerRoom(first, last, heard.total(), not_heard_s, most_used, rooms, days)


def stays_of(wearer: Wearer, first: date, last: date, now: datetime) -> list[WearerStay]:
    names = _room_names(wearer)
    return [
        WearerStay(moment_of(start), moment_of(end), room_id, names[room_id])
        for start, end, room_id in _stays(_worn(wearer, _midnights(wearer, first, last), now), now)
    ]


def _midnights(wearer: Wearer, first: date, last: date) -> list[int]:
    days = (first + timedelta(days=place) for place in range((last - first).days + 2))
    zone = wearer.facility.zone
    return [second_of(datetime.combine(day, time(), zone)) for day in days]


def _room_names(wearer: Wearer) -> dict[UUID, str]:
    return dict(Room.objects.filter(facility=wearer.facility_id).values_list("pk", "name"))


def _worn(wearer: Wearer, midnights: list[int], now: datetime) -> list[_Span]:
    start, end = moment_of(midnights[0]), min(moment_of(midnights[-1]), now)
    return [
        _Span(second_of(max(p.start, start)), second_of(min(p.end or end, end)), p.band_id)
        for p in WearPeriod.objects.filter(wearer=wearer).overlapping(start, end)
    ]


def _stays(worn: list[_Span], now: datetime) -> list[_Span]:
    # The unfinished ones are read first: one that ends meanwhile is then seen twice, not never.
    unfinished = {
        row.band_id: (row.since, now if now - row.heard_at < FRESH else row.heard_at, row.room_id)
        for row in Presence.objects.filter(band__in={span.of for span in worn})
        if row.since
    }
    spans = []
    for start, end, band_id in worn:
        rows = list(_stays_between(band_id, moment_of(start), moment_of(end)))
        if band_id in unfinished:
            rows.append(unfinished[band_id])
        spans += [_Span(max(second_of(a), start), min(second_of(b), end), r) for a, b, r in rows]
    return _apart(spans)


def _stays_between(
    band_id: UUID, start: datetime, end: datetime
) -> Iterator[tuple[datetime, datetime, UUID]]:
    """The index is by end, so the one stay that may run on past `end` is fetched apart."""
    stays = Stay.objects.filter(band=band_id).values_list("start", "end", "room")
    yield from stays.filter(end__gt=start, end__lte=end)
    yield from stays.filter(end__gt=end).order_by("end")[:1]


def _apart(spans: Iterable[_Span]) -> list[_Span]:
    """In order, with each second once, also for someone who wore two bands."""
    result: list[_Span] = []
    for start, end, of in sorted(spans):
        last = result[-1] if result else None
        start = max(start, last.end) if last else start
        if start < end:
            if last and (last.end, last.of) == (start, of):
                start = result.pop().start
            result.append(_Span(start, end, of))
    return result


def _by_day(spans: list[_Span], midnights: list[int]) -> list[Counter[UUID]]:
    days = [Counter[UUID]() for _ in midnights[1:]]
    for start, end, of in spans:
        while start < end:
            place = bisect_right(midnights, start)
            stop = min(end, midnights[place])
            days[place - 1][of] += stop - start
            start = stop
    return days


def _ranked(seconds: Counter[UUID], names: dict[UUID, str]) -> list[RoomTime]:
    total = seconds.total()
    rooms = [RoomTime(pk, names[pk], n, round(100 * n / total, 2)) for pk, n in seconds.items()]
    return sorted(rooms, key=lambda room: (-room.seconds, room.name))
