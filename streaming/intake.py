"""Taking in a post: store first, then judge. The monitor judges whatever a request left."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from alerts.models import Alert
from alerts.raising import redate_streamed_fall
from devices import tokens
from devices.models import Band
from devices.status import Heard, note_heard
from motion import Acceleration
from motion._signals import US_PER_S, from_unix_us
from residents.models import User
from streaming.clock import YEAR_2000_US, Misdated, Post, follow_clock
from streaming.formats import Message, Refused, decode, read_chunk, read_sensor_logger
from streaming.judging import judge
from streaming.models import QUARTER_US, Chunk, Source, Stream
from streaming.samples import pack, unpack

logger = logging.getLogger(__name__)

# Longer than this without a post is a stop, and this long without motion is a fault.
PAUSE = timedelta(seconds=30)

_REQUEST_TIME = timedelta(seconds=3)
# So that no impact is judged from the phone's samples and the watch's together.
_APART_US = 30 * US_PER_S

Reader = Callable[[dict[str, Any], Stream, datetime], Message]


def as_chunk(post: dict[str, Any], stream: Stream, now: datetime) -> Message:
    return read_chunk(post)


def as_sensor_logger(post: dict[str, Any], stream: Stream, now: datetime) -> Message:
    # If the watch fails, a phone on a table must not pass for it.
    is_working = stream.signal_at and now - stream.signal_at < PAUSE and not stream.refusal
    in_use = stream.source if is_working or stream.source == Source.WATCH else ""
    return read_sensor_logger(post, in_use, stream.one_g)


def issue_token(band: Band, user: User) -> str:
    """The next device may have another clock, and no watch."""
    secret = tokens.issue_token(band, user)
    with band.locked():
        fresh = Stream(band=band)
        if Stream.objects.filter(band=band).exists():
            fresh.save()
    return secret


def accept(band: Band, body: bytes, read: Reader, now: datetime) -> Message:
    """Raises Refused, and keeps the cause for the band's page."""
    try:
        post = decode(body)
        with band.locked():
            stream = _posting(band, now)
            message = read(post, stream, now)
            chunks = _store(stream, message, now)
            stream.save()
    except Refused as refusal:
        note_refusal(band, str(refusal), now)
        raise
    if fault := _judge(stream, chunks, now) if chunks else "":
        raise Refused(fault)
    return message


def note_refusal(band: Band, cause: str, now: datetime) -> None:
    with band.locked():
        stream = _posting(band, now)
        stream.refusal = cause
        stream.save()


def _posting(band: Band, now: datetime) -> Stream:
    stream = Stream.objects.filter(band=band).first() or Stream()
    if stream.posted_at is None or now - stream.posted_at > PAUSE:
        stream.posting_since, stream.refusal = now, ""
    stream.band, stream.posted_at = band, now
    return stream


def _store(stream: Stream, message: Message, now: datetime) -> list[Chunk]:
    if message.battery_percent is not None:
        stream.battery_percent = message.battery_percent
    if message.is_test:
        stream.posting_since, stream.refusal = now, ""
    if message.rejected and not message.signals:
        raise Refused(_("No sample could be used. %s") % next(iter(message.rejected.values())))
    if message.signals.keys() <= {Chunk.Kind.GRAVITY}:
        _require_recent_motion(stream, now)
    else:
        stream.signal_at = now
    if not message.signals:
        return []
    chunks = [chunk for post in message.posts for chunk in _place(stream, message, post, now)]
    stream.one_g = message.one_g
    return chunks


def _place(stream: Stream, message: Message, post: Post, now: datetime) -> list[Chunk]:
    if stream.source != message.source:
        stream.newest_us = None  # another sensor's readings for the same moments are no clash
    shift_us, misdated = follow_clock(stream, post, now)
    if post.first_us + shift_us < YEAR_2000_US:
        raise Refused(_("The samples are dated before 2000. Check the device's clock."))
    if message.source == Source.WATCH and stream.source not in ("", Source.CHUNKS, Source.WATCH):
        # A watch starts some seconds after its phone, whose samples were not of the wrist.
        since_us = post.first_us + shift_us - _APART_US
        Chunk.objects.filter(band=stream.band, last_us__gte=since_us).delete()
    stream.source = message.source
    chunks = _move(stream.band, misdated, now) if misdated else []
    for kind, signal in post.signals.items():
        chunks += _cut(stream.band, kind, signal, shift_us, now)
    return Chunk.objects.bulk_create(chunks, ignore_conflicts=True)


def _move(band: Band, misdated: Misdated, now: datetime) -> list[Chunk]:
    """Returns the chunks to store in place of the misdated ones. Their falls move with them."""
    span = misdated.first_us, misdated.last_us
    old = Chunk.objects.filter(
        band=band, received_at__gte=misdated.since, first_us__range=span, last_us__range=span
    )
    new = [
        chunk
        for kind, packed in old.values_list("kind", "packed")
        for chunk in _cut(band, kind, unpack(bytes(packed)), misdated.by_us, now)
    ]
    old.delete()
    falls = band.alerts.filter(
        kind=Alert.Kind.FALL,
        receiver=None,
        raised_at__gte=misdated.since,
        occurred_at__range=(from_unix_us(span[0]), from_unix_us(span[1])),
    )
    for alert in falls:
        redate_streamed_fall(alert, alert.occurred_at + timedelta(microseconds=misdated.by_us))
    return new


def _require_recent_motion(stream: Stream, now: datetime) -> None:
    if now - max(filter(None, [stream.posting_since, stream.signal_at])) <= PAUSE:
        return
    if stream.source == Source.WATCH:
        raise Refused(
            _(
                "The phone is sending, but the watch's wrist motion has stopped. Open Sensor "
                "Logger on the watch. To use the phone alone, replace the band's token."
            )
        )
    raise Refused(
        _(
            "No acceleration is coming. In Sensor Logger, switch on the watch's Wrist Motion, "
            "or the phone's Accelerometer and Gravity."
        )
    )


def _cut(
    band: Band, kind: str, signal: Acceleration, shift_us: int, now: datetime
) -> Iterator[Chunk]:
    signal = Acceleration(signal.times_us + shift_us, signal.xyz_g)
    quarters = signal.times_us // QUARTER_US
    for quarter in np.unique(quarters):
        part = signal.part(quarters == quarter)
        packed = pack(part)
        yield Chunk(
            band=band,
            kind=kind,
            first_us=int(part.times_us[0]),
            last_us=int(part.times_us[-1]),
            digest=hashlib.sha256(kind.encode() + packed).hexdigest()[:32],
            packed=packed,
            received_at=now,
            due_at=now + _REQUEST_TIME,
        )


def _judge(stream: Stream, chunks: list[Chunk], now: datetime) -> str:
    """Returns why the signal is of no use, if it is not."""
    band, ends_us = stream.band, [chunk.last_us for chunk in chunks]
    try:
        found = judge(band, min(chunk.first_us for chunk in chunks), max(ends_us), now, now)
    except Exception:
        # The samples are safe, so the device need not send them again.
        logger.exception("A chunk could not be judged, and is left to the monitor.")
        return ""
    digests = [chunk.digest for chunk in chunks]
    with transaction.atomic():
        # In the order in which _store takes these rows.
        Stream.objects.filter(band=band).update(rate_hz=found.rate_hz, refusal=found.fault)
        stored = Chunk.objects.filter(band=band, last_us__in=ends_us, digest__in=digests)
        stored.update(due_at=found.due_at)
        if found.rate_hz and not found.fault:
            note_heard({band.pk: Heard(now, stream.battery_percent)})
    return found.fault
