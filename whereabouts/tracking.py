"""Following the bands of some facilities, in a monitor's memory.

The tables are written when a band changes room or reach, and otherwise every few seconds. Each
write stores a new version. If the stored versions are not those in memory, the transaction was
rolled back, or a facility has changed hands, or this monitor is new: it takes up from the tables.
"""

import logging
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from motion.location import is_rssi, note
from whereabouts import backlog
from whereabouts._clock import moment_of
from whereabouts._ordering import Ordering
from whereabouts._track import Layout, Track
from whereabouts.models import REFRESH, Presence, Stay, Tracker

logger = logging.getLogger(__name__)

# Beyond these, a time is a fault of some clock.
_MOST_AHEAD_S, _MOST_BEHIND_S = 5, 366 * 86_400
_PRESENCE_FIELDS = ("room", "receiver", "since", "heard_at", "rssi", "x_m", "y_m", "floor")


class Sighting(NamedTuple):
    """`time_s` is Unix time on the site's clock."""

    band_id: UUID
    receiver_id: UUID
    time_s: float
    rssi: int


class _Memory:
    def __init__(self, now_s: float, facility_ids: Collection[UUID]) -> None:
        self.versions: dict[UUID, UUID] = {}
        self.now_s, self.refreshed_s = now_s, 0.0
        self.orderings: dict[UUID, Ordering] = defaultdict(lambda: Ordering(self.now_s))
        # By facility, then by band. A band that is out of reach is forgotten.
        self.tracks: dict[UUID, dict[UUID, Track]] = defaultdict(dict)
        self.unsaved: set[UUID] = set()
        # Each band's history ends here. No new stay may begin earlier.
        self.ends_s: dict[UUID, float] = {}
        presences = Presence.objects.filter(band__facility__in=facility_ids)
        _end_what_lies_ahead(presences, now_s)
        for row in presences.select_related("band"):
            self.ends_s[row.band_id] = row.heard_at.timestamp()
            if row.since:
                self.tracks[row.band.facility_id][row.band_id] = Track.resumed(row)

    def sort_in(self, sightings: Iterable[Sighting], layout: Layout) -> None:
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
        backlog.keep(late, moment_of(now_s))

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


@transaction.atomic(savepoint=False)
def take_in(sightings: Iterable[Sighting], now_s: float, facility_ids: Collection[UUID]) -> None:
    """Called twice a second, in the transaction that consumes the batches."""
    global _memory
    # If anything below fails, the next call starts from the tables.
    memory, _memory = _memory, None
    stored = _locked_versions(facility_ids, now_s)
    if not memory or memory.versions != stored or now_s < memory.now_s - _MOST_AHEAD_S:
        memory = _Memory(now_s, facility_ids)
    memory.now_s, layout = now_s, Layout.load(facility_ids)
    memory.sort_in(sightings, layout)
    refresh = now_s - memory.refreshed_s >= REFRESH.total_seconds()
    stays, presences = memory.advance(layout, refresh=refresh)
    if refresh:
        memory.refreshed_s = now_s
    if refresh or presences:
        memory.versions = dict.fromkeys(facility_ids, version := uuid.uuid4())
        Tracker.objects.filter(pk__in=facility_ids).update(ran_at=moment_of(now_s), version=version)
        Stay.objects.bulk_create(stays)
        Presence.objects.bulk_create(
            presences, update_conflicts=True, unique_fields=["band"], update_fields=_PRESENCE_FIELDS
        )
    _memory = memory


def _locked_versions(facility_ids: Collection[UUID], now_s: float) -> dict[UUID, UUID]:
    """The lock makes two monitors that both take a facility for theirs work in turn."""
    rows = Tracker.objects.filter(pk__in=facility_ids).select_for_update().order_by("facility_id")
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
        Stay.objects.bulk_create(
            Stay(band_id=r.band_id, room_id=r.room_id, start=r.since, end=r.heard_at, rssi=r.rssi)
            for r in rows
            if r.since
        )
        ahead.delete()
