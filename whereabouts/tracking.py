"""Following the bands of some facilities, in a monitor's memory.

The tables are written when a band changes room or reach, and otherwise every few seconds. Each
write stores a new version. If the stored versions are not those in memory, the transaction was
rolled back, or a facility has changed hands, or this monitor is new: it takes up from the tables.
"""

import logging
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from motion.location import is_rssi, note
from residents.database import in_batches
from whereabouts import backlog
from whereabouts._clock import moment_of
from whereabouts._ordering import Ordering
from whereabouts._track import Layout, Track
from whereabouts.models import REFRESH, Backlog, Presence, Stay, Tracker

logger = logging.getLogger(__name__)

# Beyond these, a time is a fault of some clock.
_MOST_AHEAD_S, _MOST_BEHIND_S = 5, 366 * 86_400
_BANDS_AT_ONCE = 100
_PRESENCE_FIELDS = ("room", "receiver", "since", "heard_at", "rssi", "x_m", "y_m", "floor")


class Sighting(NamedTuple):
    """`time_s` is Unix time on the site's clock."""

    band_id: UUID
    receiver_id: UUID
    time_s: float
    rssi: int


class _Memory:
    def __init__(self, now_s: float, versions: dict[UUID, UUID]) -> None:
        self.versions = versions
        self.now_s, self.refreshed_s = now_s, 0.0
        self.orderings: dict[UUID, Ordering] = defaultdict(lambda: Ordering(self.now_s))
        # By facility, then by band. A band that is out of reach is forgotten.
        self.tracks: dict[UUID, dict[UUID, Track]] = defaultdict(dict)
        self.unsaved: set[UUID] = set()
        # Each band's history ends here. No new stay may begin earlier.
        self.ends_s: dict[UUID, float] = {}
        presences = Presence.objects.filter(band__facility__in=list(versions))
        _end_what_lies_ahead(presences, now_s)
        for row in presences.select_related("band"):
            self.ends_s[row.band_id] = row.heard_at.timestamp()
            if row.since:
                self.tracks[row.band.facility_id][row.band_id] = Track.resumed(row)

    def sort_in(self, sightings: Iterable[Sighting], layout: Layout) -> list[Backlog]:
        """Returns those that are too late for the live room, packed."""
        now_s, late = self.now_s, defaultdict(list)
        for sighting in sightings:
            band_id, receiver_id, time_s, rssi = sighting
            facility_id = layout.facilities.get(receiver_id)
            is_sound = is_rssi(rssi) and -_MOST_AHEAD_S <= now_s - time_s <= _MOST_BEHIND_S
            if facility_id is None or not is_sound:
                continue
            ordering = self.orderings[facility_id]
            if not ordering.is_live(time_s, now_s):
                late[facility_id].append(sighting)
            elif (second := ordering.second_for(receiver_id, time_s)) is not None:
                tracks = self.tracks[facility_id]
                if (track := tracks.get(band_id)) is None:
                    if second < self.ends_s.get(band_id, 0):
                        continue
                    track = tracks[band_id] = Track()
                note(track.waiting, second, receiver_id, rssi)
        return backlog.packed(late, moment_of(now_s))

    def advance(self, layout: Layout, *, refresh: bool) -> tuple[list[Stay], list[Presence]]:
        stays, presences = [], []
        for facility_id, tracks in self.tracks.items():
            ordering = self.orderings[facility_id]
            ordering.advance(self.now_s)
            for band_id, track in list(tracks.items()):
                was, was_end = track.visit, track.visit and track.visit.end
                ended = track.advance(ordering.until, layout)
                stays += [visit.as_stay(band_id) for visit in ended]
                if visit := track.visit:
                    if visit.end != was_end:
                        self.unsaved.add(band_id)
                    if ended or visit is not was or (refresh and band_id in self.unsaved):
                        presences.append(track.as_presence(band_id, visit))
                        self.unsaved.discard(band_id)
                        self.ends_s[band_id] = visit.end
                if not track.is_in_reach and not track.waiting:
                    del tracks[band_id]
        return stays, presences


_memory: _Memory | None = None


def take_in(
    sightings: Iterable[Sighting],
    now_s: float,
    facility_ids: Collection[UUID],
) -> bool:
    """Called twice a second. It works in memory, and then writes in short transactions.

    Returns False if another monitor has taken over, and the sightings are left to it.
    """
    global _memory
    # If anything below fails, the next call starts from the tables.
    memory, _memory = _memory, None
    stored = _versions(facility_ids, now_s)
    if not memory or memory.versions != stored or now_s < memory.now_s - _MOST_AHEAD_S:
        memory = _Memory(now_s, stored)
    memory.now_s, layout = now_s, Layout.load(facility_ids)
    late = memory.sort_in(sightings, layout)
    refresh = now_s - memory.refreshed_s >= REFRESH.total_seconds()
    stays, presences = memory.advance(layout, refresh=refresh)
    if refresh:
        memory.refreshed_s = now_s
    for some in list(in_batches(presences, _BANDS_AT_ONCE)) or ([[]] if refresh else []):
        with locked(facility_ids) as versions:
            if versions != memory.versions:
                return False
            _write(memory, some, stays)
    # Kept twice after a crash, they still count once.
    for rows in in_batches(late, _BANDS_AT_ONCE):
        Backlog.objects.bulk_create(rows)
    _memory = memory
    return True


@contextmanager
def locked(facility_ids: Collection[UUID]) -> Iterator[dict[UUID, UUID]]:
    """Makes two monitors that both take a facility for theirs write in turn. Gives the versions."""
    rows = Tracker.objects.filter(pk__in=facility_ids).select_for_update().order_by("facility_id")
    with transaction.atomic(savepoint=False):
        yield dict(rows.values_list("pk", "version"))


def _write(memory: _Memory, presences: Sequence[Presence], stays: list[Stay]) -> None:
    """A band's stays are written with its presence, so the tables always agree."""
    trackers = Tracker.objects.filter(pk__in=list(memory.versions))
    memory.versions = dict.fromkeys(memory.versions, version := uuid.uuid4())
    trackers.update(ran_at=moment_of(memory.now_s), version=version)
    band_ids = {presence.band_id for presence in presences}
    Stay.objects.bulk_create(stay for stay in stays if stay.band_id in band_ids)
    Presence.objects.bulk_create(
        presences, update_conflicts=True, unique_fields=["band"], update_fields=_PRESENCE_FIELDS
    )


def _versions(facility_ids: Collection[UUID], now_s: float) -> dict[UUID, UUID]:
    rows = Tracker.objects.filter(pk__in=facility_ids)
    stored = dict(rows.values_list("pk", "version"))
    if len(stored) == len(facility_ids):
        return stored
    now = moment_of(now_s)
    new = (Tracker(pk=pk, ran_at=now, version=uuid.uuid4()) for pk in sorted(facility_ids))
    Tracker.objects.bulk_create(new, ignore_conflicts=True)
    return dict(rows.values_list("pk", "version"))


def _end_what_lies_ahead(presences: QuerySet[Presence], now_s: float) -> None:
    """After the clock was set back, a presence that is dated later would block the present.

    The history is kept, since it may be the new time that is wrong.
    """
    ahead = presences.filter(heard_at__gt=moment_of(now_s + 2 * _MOST_AHEAD_S))
    if rows := list(ahead):
        logger.warning("The clock was set back. Tracking starts afresh.")
        stays = [
            Stay(band_id=r.band_id, room_id=r.room_id, start=r.since, end=r.heard_at, rssi=r.rssi)
            for r in rows
            if r.since
        ]
        with transaction.atomic():
            if ahead.delete()[0]:  # or another monitor has done it
                Stay.objects.bulk_create(stays)
