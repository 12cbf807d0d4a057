"""Laying replayed sightings into a band's history."""

from dataclasses import dataclass, replace
from itertools import zip_longest
from uuid import UUID

from motion.location import REACH_S, Follower, Seconds
from whereabouts._track import Layout, Visit

# While a room's receiver was offline, its neighbours claimed the band. A replay takes a minute
# back from them only if it is this much louder, which a neighbour's replay seldom is.
_LOUDER_DB = 6


@dataclass(frozen=True)
class Span:
    """A stay in seconds of Unix time. `is_new` until it is stored."""

    start: int
    end: int
    room_id: UUID
    rssi: float
    is_new: bool = False


def replayed(seconds: Seconds[UUID], layout: Layout, history: list[Span]) -> list[Visit]:
    """The visits that the live site would have shown, cut at each minute."""
    visits: list[Visit] = []
    follower = Follower[UUID]()
    for second in sorted(seconds):
        readings = {pk: rssi for pk, rssi in seconds[second].items() if pk in layout.rooms}
        if not readings:
            continue
        if not visits:
            follower = _resumed(second, readings, layout, history)
        last = visits[-1] if visits and follower.is_in_reach(second - 1) else None
        receiver_id = follower.step(second, readings)
        room_id = layout.rooms[receiver_id]
        if last:
            last.end = second
        if not last or last.room_id != room_id or last.start // 60 != second // 60:
            last = Visit(room_id, receiver_id, second, second, min(readings.values()))
            visits.append(last)
        last.receiver_id, last.end = receiver_id, second + 1
        if receiver_id in readings:
            last.hear(readings[receiver_id])
    return visits


def _resumed(
    second: int, readings: dict[UUID, float], layout: Layout, history: list[Span]
) -> Follower[UUID]:
    """Go on from the stay that has just ended, so that a long replay has no seams."""
    rooms = [span.room_id for span in history if span.start < second < span.end + REACH_S][-1:]
    there = [(rssi, pk) for pk, rssi in readings.items() if layout.rooms[pk] in rooms]
    return Follower(max(there)[1], second - 1) if there else Follower[UUID]()


def mended(history: list[Span], visits: list[Visit], limit: int) -> list[Span]:
    """`history` with the visits in its gaps, and over what they drown out, up to `limit`."""
    spans = history
    for visit in visits:
        if visit.start < limit:
            new = Span(visit.start, min(visit.end, limit), visit.room_id, visit.rssi, is_new=True)
            spans = _with(spans, new)
    return _joined(_bridged(spans, limit))


def _with(spans: list[Span], new: Span) -> list[Span]:
    result, free_from = [], new.start
    for span in spans:
        if span.end <= new.start or span.start >= new.end:
            result.append(span)
        elif span.room_id != new.room_id and new.rssi >= span.rssi + _LOUDER_DB:
            result += [replace(span, end=new.start), replace(span, start=new.end)]
        else:
            result += [replace(new, start=free_from, end=span.start), span]
            free_from = span.end
    result.append(replace(new, start=free_from))
    return sorted((span for span in result if span.start < span.end), key=lambda span: span.start)


def _bridged(spans: list[Span], limit: int) -> list[Span]:
    """As on the live site, a short silence belongs to the stay before it."""
    result = []
    for span, following in zip_longest(spans, spans[1:]):
        start = following.start if following else limit
        touches_new = span.is_new or (following is not None and following.is_new)
        is_short = start - span.end < REACH_S
        result.append(replace(span, end=start) if touches_new and is_short else span)
    return result


def _joined(spans: list[Span]) -> list[Span]:
    """A stored stay never gets quieter, so a replay that lost to it would lose again."""
    result: list[Span] = []
    for span in spans:
        last = result[-1] if result else None
        if last is None or (last.end, last.room_id) != (span.start, span.room_id):
            result.append(span)
            continue
        if stored := [each.rssi for each in (last, span) if not each.is_new]:
            rssi = max(stored)
        else:
            share = (span.end - span.start) / (span.end - last.start)
            rssi = last.rssi + share * (span.rssi - last.rssi)
        result[-1] = Span(last.start, span.end, span.room_id, rssi, is_new=not stored)
    return result
