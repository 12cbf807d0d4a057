"""Moving chunks that have settled into ordinary band logs, one for each quarter of an hour.

A chunk that comes later is merged into its quarter's log, which is then analysed again.
"""

import hashlib
import uuid
from datetime import datetime, timedelta
from uuid import UUID

from django.core.files.base import ContentFile
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from analytics import jobs
from analytics.reading import is_intact
from devices import loose_files
from devices.models import Band, BandLog
from motion import Acceleration
from motion._signals import US_PER_S, from_unix_us, to_unix_us
from residents.database import in_batches
from streaming.logfile import as_csv
from streaming.models import QUARTER_US, Chunk, Quarter, Stream
from streaming.window import window_of

SETTLED_AFTER = timedelta(minutes=1)

_DELETED_AT_ONCE = 200


def settled_quarters(now: datetime) -> list[tuple[UUID, int]]:
    """Each band and quarter that is over, or whose stream has stopped, and that has chunks."""
    since = now - SETTLED_AFTER
    present_us = to_unix_us(since) // QUARTER_US * QUARTER_US
    idle = Stream.objects.exclude(signal_at__gt=since)
    stopped = idle.filter(Exists(Chunk.objects.filter(band=OuterRef("band"))))
    past = Chunk.objects.filter(last_us__lt=present_us)
    found = _quarters_of(past) | _quarters_of(Chunk.objects.filter(band__in=stopped.values("band")))
    # A chunk that is overdue is judged first, as live signal.
    unsettled = Q(received_at__gt=since) | Q(due_at__lte=now)
    return [each for each in found if not _chunks(*each).filter(unsettled).exists()]


def roll(band: Band, start_us: int, now: datetime) -> None:
    # Noted first: a chunk that comes from here on stays, and is merged next time.
    chunk_ids = list(_chunks(band.pk, start_us).values_list("pk", flat=True))
    was = _quarter_of(band, start_us)
    last_us = start_us + QUARTER_US - 1
    # With the gravity on either side.
    window = window_of(band, start_us - US_PER_S, last_us + US_PER_S)
    signal = window.signal.between(start_us, last_us)
    # A log whose file is lost keeps its results and its name, so that a backup can restore it.
    merged = was if was and is_intact(was.log) else None
    content = as_csv(signal)
    sha256, unused = hashlib.sha256(content).hexdigest(), ""
    if len(signal.times_us) and not band.logs.filter(sha256=sha256).exists():
        name = f"streams/{band.facility_id}/{uuid.uuid4()}"
        unused = loose_files.store(name, ContentFile(content))
    try:
        with band.facility.locked():
            if _state_of(_quarter_of(band, start_us)) != _state_of(was):
                return
            file = {"file": unused, "size_bytes": len(content), "sha256": sha256}
            replaced = _keep(band, merged, signal, file | {"uploaded_at": now}) if unused else ""
            loose_files.keep(unused)
            loose_files.release([replaced])
        unused = replaced
    finally:
        if unused:
            loose_files.delete(unused)
    # Any that a crash leaves are in the log already, and count once when they are rolled again.
    for ids in in_batches(chunk_ids, _DELETED_AT_ONCE):
        Chunk.objects.filter(pk__in=ids).delete()


def _keep(band: Band, was: Quarter | None, signal: Acceleration, file: dict[str, object]) -> str:
    """Returns the name of the file that this one replaces, if any."""
    first_us, last_us = int(signal.times_us[0]), int(signal.times_us[-1])
    start_us, replaced = first_us // QUARTER_US * QUARTER_US, ""
    # A log that was moved to another band is no longer this stream's to change.
    if was and was.log.band_id == band.pk:
        log, replaced = was.log, was.log.file.name
        BandLog.objects.filter(pk=log.pk).update(**file)
        log.falls.update(offset_s=F("offset_s") + (was.first_us - first_us) / US_PER_S)
    else:
        start = from_unix_us(start_us).astimezone(band.facility.zone)
        name = f"stream-{start:%Y-%m-%d-%H%M}.csv"
        log = band.logs.create(
            facility=band.facility, name=name, given_units="g", is_streamed=True, **file
        )
    fields = {"log": log, "first_us": first_us, "last_us": last_us}
    Quarter.objects.update_or_create(band=band, start_us=start_us, defaults=fields)
    jobs.queue(log)
    return replaced or ""


def _quarters_of(chunks: QuerySet[Chunk]) -> set[tuple[UUID, int]]:
    starts = chunks.annotate(start_us=F("last_us") - F("last_us") % QUARTER_US)
    return {(band, int(us)) for band, us in starts.values_list("band", "start_us").distinct()}


def _chunks(band_id: UUID, start_us: int) -> QuerySet[Chunk]:
    return Chunk.objects.filter(band=band_id, last_us__range=(start_us, start_us + QUARTER_US - 1))


def _quarter_of(band: Band, start_us: int) -> Quarter | None:
    return Quarter.objects.filter(band=band, start_us=start_us).select_related("log").first()


def _state_of(quarter: Quarter | None) -> object:
    return quarter and (quarter.log.sha256, quarter.log.band_id)
