"""Telling a receiver whose radio has failed from one in an empty room.

Once a minute, each receiver's hearing is set beside each other's. A neighbour is one that hardly
ever hears a band while this one hears none. Until that is learned, one close by is taken to be.
"""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from devices.models import Receiver
from silence.models import Hearing

DEAF_AFTER_MIN = 10

_MINUTE = timedelta(minutes=1)
_CLOSE_M, _OUT_OF_REACH_M = 8, 25
# A whole day, so that a lounge has been seen empty at night.
_LEARNED_AFTER_MIN, _LEAST_TOGETHER_MIN = 24 * 60, 60
_MOST_APART, _MOST_APART_IF_CLOSE = 0.005, 0.05
_HALVED_AT_MIN = 28 * 24 * 60
# Radios do not fail several at once. People do leave several rooms at once.
_AN_OUTING = 3


class Tally(NamedTuple):
    """Minutes in which both posted, both heard, and only the other heard."""

    watched: int = 0
    together: int = 0
    apart: int = 0


def listen(receivers: Sequence[Receiver], now: datetime) -> None:
    """Take this minute's sample of one facility. Each receiver comes with its status."""
    posting = [each for each in receivers if now - each.status.posted_at < _MINUTE]
    hears = {r: bool(r.status.heard_at and now - r.status.heard_at < _MINUTE) for r in posting}
    kept = Hearing.objects.in_bulk([receiver.pk for receiver in posting])
    rows = {each: kept.get(each.pk) or Hearing(receiver_id=each.pk) for each in posting}
    # Nothing is learned from one that is deaf, or its fault would come to look usual.
    learning = {r: row for r, row in rows.items() if hears[r] or row.missed_min < DEAF_AFTER_MIN}
    for receiver, row in learning.items():
        others = {other: heard for other, heard in hears.items() if other != receiver}
        is_missing = not hears[receiver] and _neighbours_hear(receiver, row, others)
        row.missed_min = row.missed_min + 1 if is_missing else 0
        for other, heard in others.items():
            row.tallies[str(other.pk)] = _counted(_tally(row, other), hears[receiver], heard)
    suspects = [row for row in learning.values() if row.missed_min >= DEAF_AFTER_MIN // 2]
    if len(suspects) >= _AN_OUTING:
        for row in suspects:
            row.missed_min = 0
    Hearing.objects.bulk_create(
        learning.values(),
        update_conflicts=True,
        unique_fields=["receiver"],
        update_fields=["tallies", "missed_min"],
    )


def _neighbours_hear(receiver: Receiver, row: Hearing, others: dict[Receiver, bool]) -> bool:
    """Most of them, since one band left on a charger proves nothing about the next room."""
    votes = [heard for other, heard in others.items() if _is_neighbour(receiver, row, other)]
    return 2 * sum(votes) > len(votes)


def _is_neighbour(receiver: Receiver, row: Hearing, other: Receiver) -> bool:
    watched, together, apart = _tally(row, other)
    apart = max(apart - row.missed_min, 0)  # the minutes in question are no evidence yet
    distance_m = _distance_m(receiver, other)
    if distance_m is not None and distance_m <= _CLOSE_M:
        return apart <= _MOST_APART_IF_CLOSE * together
    if distance_m is not None and distance_m > _OUT_OF_REACH_M:
        return False
    is_learned = watched >= _LEARNED_AFTER_MIN and together >= _LEAST_TOGETHER_MIN
    return is_learned and apart <= _MOST_APART * together


def _distance_m(one: Receiver, other: Receiver) -> float | None:
    if one.room_id == other.room_id:
        return 0
    if None not in (one.floor, other.floor) and one.floor != other.floor:
        return math.inf
    if one.x_m is None or one.y_m is None or other.x_m is None or other.y_m is None:
        return None
    if one.floor != other.floor:  # only one of them says
        return None
    return math.hypot(one.x_m - other.x_m, one.y_m - other.y_m)


def _tally(row: Hearing, other: Receiver) -> Tally:
    return Tally(*row.tallies.get(str(other.pk), ()))


def _counted(tally: Tally, hears: bool, other_hears: bool) -> Tally:
    if tally.watched >= _HALVED_AT_MIN:  # so that it follows a building whose use changes
        tally = Tally(*(count // 2 for count in tally))
    return Tally(
        tally.watched + 1,
        tally.together + (other_hears and hears),
        tally.apart + (other_hears and not hears),
    )
