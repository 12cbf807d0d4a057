"""Filling in the history from what receivers replay after an outage."""

import logging
import struct
import zlib
from collections import defaultdict
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple
from uuid import UUID

from django.db.models import Max, QuerySet, Sum
from django.utils import timezone

from devices.models import Band
from motion.location import REACH_S, Seconds
from residents.database import in_batches, in_short_transactions
from residents.models import Facility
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
_DELETED_AT_ONCE = 100


class _Mending(NamedTuple):
    """The changes to one band's history, and what they were worked out from."""

    band_id: UUID
    limit: int
    read: set[int]
    gone: list[int]
    made: list[Stay]
    last_visit: Visit | None


class _Overtaken(Exception):
    """The history has changed since it was read. The next run starts from it as it is."""


def run(now: datetime | None = None) -> list[tuple[UUID, datetime, datetime]]:
    """Called by carecenter.monitor. Returns each facility and time whose history was filled in."""
    now, done = now or timezone.now(), []
    for facility_id, minutes in _settled_minutes(now).items():
        try:
            _work_through(facility_id, minutes, now)
        except _Overtaken:
            continue
        except Exception:
            logger.exception("A replay could not be worked through, and will be tried again.")
        else:
            done.append((facility_id, moment_of(minutes[0] * 60), moment_of(minutes[-1] * 60 + 60)))
    return done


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
    start, end = minutes[0] * 60 - REACH_S, (minutes[-1] + 1) * 60 + REACH_S
    stays = Stay.objects.filter(end__gt=moment_of(start), start__lt=moment_of(end))
    own = Band.objects.filter(facility=facility_id)
    stored, mendings = _by_band(stays.filter(band__in=own)), []
    for band_id in own.values_list("pk", flat=True):
        limit = limits.get(band_id, second_of(now) - REACH_S)
        history = {span: pk for span, pk in stored[band_id].items() if span.end <= limit}
        if visits := replayed(bands.get(band_id, {}), layout, list(history)):
            spans = mended(list(history), visits, limit)
            gone = [history[span] for span in history.keys() - set(spans)]
            made = [_as_stay(band_id, span) for span in spans if span not in history]
            last = None if band_id in limits else visits[-1]
            if gone or made or last:
                mendings.append(_Mending(band_id, limit, set(history.values()), gone, made, last))
    # A band at a time. The rows go last, since replaying them again changes nothing.
    lock = Facility.objects.get(pk=facility_id).locked
    in_short_transactions(mendings, partial(_write, stays), lock)
    for ids in in_batches([row.pk for row in rows], _DELETED_AT_ONCE):
        Backlog.objects.filter(pk__in=ids).delete()


def _write(stays: QuerySet[Stay], mending: _Mending) -> None:
    history = stays.filter(band=mending.band_id, end__lte=moment_of(mending.limit))
    if set(history.values_list("pk", flat=True)) != mending.read:
        raise _Overtaken
    for ids in in_batches(mending.gone):
        Stay.objects.filter(pk__in=ids).delete()
    Stay.objects.bulk_create(mending.made)
    if mending.last_visit:
        _note_last_heard(mending.band_id, mending.last_visit)


def _unpacked(rows: list[Backlog]) -> dict[UUID, Seconds[UUID]]:
    bands: dict[UUID, Seconds[UUID]] = {}
    known: dict[bytes, UUID] = {}
    for row in rows:
        try:
            backlog.unpack(row, bands, known)
        except (zlib.error, struct.error, IndexError):
            logger.error("%d replayed sightings are damaged, and left out.", row.sightings)
    return bands


def _by_band(stays: QuerySet[Stay]) -> dict[UUID, dict[Span, int]]:
    """Each stay in order, with its row's id."""
    by_band: dict[UUID, dict[Span, int]] = defaultdict(dict)
    for stay in stays.order_by("end"):
        span = Span(second_of(stay.start), second_of(stay.end), stay.room_id, stay.rssi)
        by_band[stay.band_id][span] = stay.pk
    return by_band


def _as_stay(band_id: UUID, span: Span) -> Stay:
    start, end = moment_of(span.start), moment_of(span.end)
    return Stay(band_id=band_id, room_id=span.room_id, start=start, end=end, rssi=span.rssi)


def _note_last_heard(band_id: UUID, visit: Visit) -> None:
    """Someone who left during the outage was last heard at the door, not where it began."""
    news = {"room_id": visit.room_id, "receiver_id": visit.receiver_id, "rssi": visit.rssi}
    heard_at = moment_of(visit.end)
    older = Presence.objects.filter(band=band_id, since=None, heard_at__lt=heard_at)
    if not older.update(heard_at=heard_at, **news):
        new = Presence(band_id=band_id, heard_at=heard_at, **news)
        Presence.objects.bulk_create([new], ignore_conflicts=True)
