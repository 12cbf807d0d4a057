"""Folding stored batches into rooms, counts and each band's status. Run by the monitor."""

import operator
from collections.abc import Callable, Collection
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.utils import timezone

from analytics.live_counts import store_count
from devices.models import Band
from devices.status import Heard, note_heard
from receiving.models import Batch
from receiving.packets import Reading
from receiving.unknown import Stranger, forget_old, loudest, note_strangers
from residents.database import giving_way, in_batches, in_short_transactions
from residents.models import Facility
from whereabouts.tracking import Sighting, locked, take_in

# In one run, so that live rooms do not wait long for a backlog.
_MOST_BATCHES, _MOST_WEIGHT = 500, 15_000
_TIMES_AS_MUCH_ON_POSTGRESQL = 6
# A later retry is taken for a new batch, which is harmless: all in it counts once anyway.
_KEYS_KEPT = timedelta(minutes=10)
_SAME_COUNT_S = 60
_ROWS_AT_ONCE = 100

# When each band's last stored count ended. It only saves asking the database at each repeat.
_count_ends_s: dict[UUID, float] = {}


def run(now: datetime | None = None, facility_ids: Collection[UUID] | None = None) -> None:
    """For these facilities, or else for all."""
    now = now or timezone.now()
    if facility_ids is None:
        facility_ids = list(Facility.objects.values_list("pk", flat=True))
    chosen = Batch.objects.filter(pk__in=_next(facility_ids))
    batches = list(chosen.values_list("pk", "receiver", "receiver__facility", "readings"))
    known, strangers = _sorted_out([batch[1:] for batch in batches])
    heard = [Sighting(band, by, r.time_s, r.rssi) for band, by, r in known if r.rssi is not None]
    if not take_in(heard, now.timestamp(), facility_ids) or not batches:
        return
    # Each piece can be done twice, and the batches are emptied last, so a crash loses nothing.
    by_band, lock = [(band_id, r) for band_id, _, r in known], partial(locked, facility_ids)
    statuses = map(dict, in_batches(list(_latest(by_band).items()), _ROWS_AT_ONCE))
    emptied = in_batches([pk for pk, *_ in batches], _ROWS_AT_ONCE)
    pieces: list[Callable[[], object]] = [
        *(partial(note_heard, some) for some in statuses),
        *(partial(_store_count, *count) for count in _new_counts(by_band)),
        *(partial(note_strangers, some) for some in in_batches(loudest(strangers), _ROWS_AT_ONCE)),
        *(partial(Batch.objects.filter(pk__in=ids).update, readings=None) for ids in emptied),
    ]
    in_short_transactions(pieces, operator.call, lock)


def tidy(now: datetime | None = None) -> None:
    now = now or timezone.now()
    old = Batch.objects.filter(readings__isnull=True, received_at__lt=now - _KEYS_KEPT)
    with giving_way():
        for ids in in_batches(list(old.values_list("pk", flat=True))):
            Batch.objects.filter(pk__in=ids).delete()
        forget_old(now)


def _next(facility_ids: Collection[UUID]) -> list[int]:
    """The newest first, so that after a stop the board does not wait for the backlog."""
    times = 1 if connection.vendor == "sqlite" else _TIMES_AS_MUCH_ON_POSTGRESQL
    waiting = Batch.objects.filter(readings__isnull=False, receiver__facility__in=facility_ids)
    chosen, total = [], 0
    for pk, weight in waiting.order_by("-id").values_list("pk", "weight")[: times * _MOST_BATCHES]:
        if total < times * _MOST_WEIGHT:
            chosen.append(pk)
        total += weight
    return chosen


def _sorted_out(
    batches: list[tuple[UUID, UUID, Any]],
) -> tuple[list[tuple[UUID, UUID, Reading]], list[Stranger]]:
    """Those of registered bands, with band and receiver, and the rest."""
    known, strangers = [], []
    ids: dict[UUID, dict[str, UUID]] = {facility_id: {} for _, facility_id, _ in batches}
    bands = Band.objects.filter(facility__in=ids).order_by()
    for pk, facility_id, mac in bands.values_list("pk", "facility", "mac"):
        ids[facility_id][mac] = pk
    for receiver_id, facility_id, readings in batches:
        by_mac = ids[facility_id]
        for reading in map(Reading._make, readings or ()):
            if band_id := by_mac.get(reading.mac):
                known.append((band_id, receiver_id, reading))
            else:
                strangers.append(Stranger(facility_id, receiver_id, reading))
    return known, strangers


def _latest(readings: list[tuple[UUID, Reading]]) -> dict[UUID, Heard]:
    times_s: dict[UUID, float] = {}
    batteries: dict[UUID, int] = {}
    for band_id, reading in sorted(readings, key=lambda pair: pair[1].time_s):
        times_s[band_id] = reading.time_s
        if reading.battery_percent is not None:
            batteries[band_id] = reading.battery_percent
    return {
        band_id: Heard(datetime.fromtimestamp(time_s, UTC), batteries.get(band_id))
        for band_id, time_s in times_s.items()
    }


def _new_counts(readings: list[tuple[UUID, Reading]]) -> list[tuple[UUID, float, int]]:
    new, ends_s = [], _count_ends_s.copy()
    counts = [(b, r.count_end_s, r.movement) for b, r in readings if r.count_end_s is not None]
    for band_id, end_s, movement in sorted(counts, key=lambda count: count[1]):
        if movement is not None and abs(end_s - ends_s.get(band_id, 0)) > _SAME_COUNT_S:
            new.append((band_id, end_s, movement))
            ends_s[band_id] = end_s
    return new


def _store_count(band_id: UUID, end_s: float, movement: int) -> None:
    store_count(band_id, end_s, movement)
    transaction.on_commit(partial(_count_ends_s.update, {band_id: end_s}))
