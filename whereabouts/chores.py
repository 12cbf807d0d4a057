"""Filling in the history from what receivers replay after an outage."""

import logging
import struct
import zlib
from collections import defaultdict
from datetime import datetime, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import Max, Sum
from django.utils import timezone

from devices.models import Band
from motion.location import REACH_S, Seconds
from whereabouts import backlog
from whereabouts._clock import moment_of, second_of
from whereabouts._mending import Span, mended, replayed
from whereabouts._track import Layout, Visit
from whereabouts.models import Backlog, Presence, Stay

logger = logging.getLogger(__name__)

# A minute is worked through when no receiver has added to it for so long.
SETTLED = timedelta(minutes=2)

# One run's share, which bounds its time and memory.
_MOST_SIGHTINGS, _MOST_MINUTES = 150_000, 240
_IDS_A_QUERY = 900


def run(now: datetime | None = None) -> None:
    """Called by carecenter.monitor."""
    now = now or timezone.now()
    for facility_id, minutes in _settled_minutes(now).items():
        try:
            _work_through(facility_id, minutes, now)
        except Exception:
            logger.exception("A replay could not be worked through, and will be tried again.")


def _settled_minutes(now: datetime) -> dict[UUID, list[int]]:
    totals = Backlog.objects.values_list("facility", "minute").annotate(
        total=Sum("sightings"), last=Max("received_at")
    )
    # Rows dated in the future are from before the clock was set back.
    settled = totals.exclude(last__range=(now - SETTLED, now + SETTLED)).order_by("minute")
    chosen, count = defaultdict(list), 0
    for facility_id, minute, total, _ in settled[:_MOST_MINUTES]:
        if count < _MOST_SIGHTINGS:
            chosen[facility_id].append(minute)
        count += total
    return chosen


def _work_through(facility_id: UUID, minutes: list[int], now: datetime) -> None:
    rows = list(Backlog.objects.filter(facility=facility_id, minute__in=minutes))
    bands, layout = _unpacked(rows), Layout.load([facility_id])
    # The unfinished stays are read first: one that ends meanwhile then still sets the limit.
    unfinished = Presence.objects.filter(band__facility=facility_id).values_list("band", "since")
    limits = {band_id: second_of(since) for band_id, since in unfinished if since}
    stored = _stored(facility_id, minutes[0] * 60 - REACH_S, (minutes[-1] + 1) * 60 + REACH_S)
    gone, made, last_visits = [], [], {}
    for band_id in Band.objects.filter(facility=facility_id).values_list("pk", flat=True):
        limit = limits.get(band_id, second_of(now) - REACH_S)
        history = {span: pk for span, pk in stored[band_id].items() if span.end <= limit}
        if visits := replayed(bands.get(band_id, {}), layout, list(history)):
            spans = mended(list(history), visits, limit)
            gone += [history[span] for span in history.keys() - set(spans)]
            made += [_as_stay(band_id, span) for span in spans if span not in history]
            last_visits[band_id] = visits[-1]
    with transaction.atomic():
        if _delete(Backlog, [row.pk for row in rows]) < len(rows):
            transaction.set_rollback(True)  # another monitor has done it
            return
        _delete(Stay, gone)
        Stay.objects.bulk_create(made)
        _note_last_heard({pk: visit for pk, visit in last_visits.items() if pk not in limits})


def _unpacked(rows: list[Backlog]) -> dict[UUID, Seconds[UUID]]:
    bands: dict[UUID, Seconds[UUID]] = {}
    known: dict[bytes, UUID] = {}
    for row in rows:
        try:
            backlog.unpack(row, bands, known)
        except (zlib.error, struct.error, IndexError):
            logger.error("%d replayed sightings are damaged, and left out.", row.sightings)
    return bands


def _stored(facility_id: UUID, start: int, end: int) -> dict[UUID, dict[Span, int]]:
    """By band, each stay that touches the time, in order, with its row's id."""
    bands = Band.objects.filter(facility=facility_id)
    stays = Stay.objects.filter(band__in=bands, end__gt=moment_of(start), start__lt=moment_of(end))
    by_band: dict[UUID, dict[Span, int]] = defaultdict(dict)
    for stay in stays.order_by("end"):
        span = Span(second_of(stay.start), second_of(stay.end), stay.room_id, stay.rssi)
        by_band[stay.band_id][span] = stay.pk
    return by_band


def _as_stay(band_id: UUID, span: Span) -> Stay:
    start, end = moment_of(span.start), moment_of(span.end)
    return Stay(band_id=band_id, room_id=span.room_id, start=start, end=end, rssi=span.rssi)


def _delete(model: type[Stay | Backlog], ids: list[int]) -> int:
    parts = (ids[i : i + _IDS_A_QUERY] for i in range(0, len(ids), _IDS_A_QUERY))
    return sum(model.objects.filter(pk__in=part).delete()[0] for part in parts)


def _note_last_heard(visits: dict[UUID, Visit]) -> None:
    """Someone who left during the outage was last heard at the door, not where it began."""
    new = []
    for band_id, visit in visits.items():
        news = {"room_id": visit.room_id, "receiver_id": visit.receiver_id, "rssi": visit.rssi}
        heard_at = moment_of(visit.end)
        older = Presence.objects.filter(band=band_id, since=None, heard_at__lt=heard_at)
        if not older.update(heard_at=heard_at, **news):
            new.append(Presence(band_id=band_id, heard_at=heard_at, **news))
    Presence.objects.bulk_create(new, ignore_conflicts=True)
