"""Folding stored batches into rooms, counts and each band's status. Run by the monitor."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import partial
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from analytics.live_counts import store_count
from devices.models import Band, Receiver
from devices.status import Heard, note_heard
from receiving.models import Batch
from receiving.packets import Reading
from receiving.unknown import Stranger, forget_old, note_strangers
from whereabouts.tracking import Sighting, take_in

# In one transaction, which on SQLite holds up every other writer.
_MOST_BATCHES, _MOST_WEIGHT = 500, 15_000
# A later retry is taken for a new batch, which is harmless: all in it counts once anyway.
_KEYS_KEPT = timedelta(minutes=10)
_SAME_COUNT_S = 60

# When each band's last stored count ended. It only saves asking the database at each repeat.
_count_ends_s: dict[UUID, float] = {}


def run(now: datetime | None = None) -> None:
    now = now or timezone.now()
    batches = list(Batch.objects.filter(pk__in=_next()).values_list("pk", "receiver", "readings"))
    known, strangers = _sorted_out(
        (receiver, Reading(*each)) for _, receiver, readings in batches for each in readings or ()
    )
    with transaction.atomic():
        take_in(
            [Sighting(band, by, r.time_s, r.rssi) for band, by, r in known if r.rssi is not None],
            now.timestamp(),
        )
        if batches:
            by_band = [(band_id, reading) for band_id, _, reading in known]
            note_heard(_latest(by_band))
            _store_counts(by_band)
            note_strangers(strangers)
            Batch.objects.filter(pk__in=[pk for pk, *_ in batches]).update(readings=None)


def tidy(now: datetime | None = None) -> None:
    now = now or timezone.now()
    Batch.objects.filter(readings__isnull=True, received_at__lt=now - _KEYS_KEPT).delete()
    forget_old(now)


def _next() -> list[int]:
    """The newest first, so that after a stop the board does not wait for the backlog."""
    waiting = Batch.objects.filter(readings__isnull=False).order_by("-id")[:_MOST_BATCHES]
    chosen, total = [], 0
    for pk, weight in waiting.values_list("pk", "weight"):
        if total < _MOST_WEIGHT:
            chosen.append(pk)
        total += weight
    return chosen


def _sorted_out(
    readings: Iterable[tuple[UUID, Reading]],
) -> tuple[list[tuple[UUID, UUID, Reading]], list[Stranger]]:
    """Those of registered bands, with band and receiver, and the rest."""
    known, strangers = [], []
    if heard := list(readings):
        facilities = dict(Receiver.objects.values_list("pk", "facility"))
        bands = Band.objects.filter(facility__in={facilities[by] for by, _ in heard})
        ids = {(f, mac): pk for pk, f, mac in bands.order_by().values_list("pk", "facility", "mac")}
        for receiver_id, reading in heard:
            facility_id = facilities[receiver_id]
            if band_id := ids.get((facility_id, reading.mac)):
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


def _store_counts(readings: list[tuple[UUID, Reading]]) -> None:
    stored: dict[UUID, float] = {}
    counts = [(b, r.count_end_s, r.movement) for b, r in readings if r.count_end_s is not None]
    for band_id, end_s, movement in sorted(counts, key=lambda count: count[1]):
        last_s = stored.get(band_id) or _count_ends_s.get(band_id, 0)
        if movement is not None and abs(end_s - last_s) > _SAME_COUNT_S:
            store_count(band_id, end_s, movement)
            stored[band_id] = end_s
    transaction.on_commit(partial(_count_ends_s.update, stored))
