"""What happens within a receiver's request: alerts first, then one row for all the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import IntegrityError, transaction

from devices.models import Receiver, ReceiverStatus
from receiving.events import raise_events
from receiving.models import Batch
from receiving.packets import Contents, read_packets

# A slow request looks like a slow clock, so the estimate falls at once but rises only gradually,
# unless the jump is too large for a delay: that cannot exceed the time since the last post.
_RISE_PER_S = 0.25
_LONGEST_DELAY_S = 30
_STATUS_GRAIN = timedelta(seconds=2)
_COUNT_WEIGHT = 4
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Receipt:
    contents: Contents
    is_repeat: bool


def accept_batch(
    receiver: Receiver, key: str, sent_s: float, packets: Sequence[Any], now: datetime
) -> Receipt:
    # Not first(), which would join the receivers to sort one row, at every post.
    status = next(iter(ReceiverStatus.objects.filter(pk=receiver.pk)), None)
    error_s = _clock_error_s(status, sent_s, now)
    contents = read_packets(packets, error_s, now.timestamp())
    # Also in a repeat: a receiver that reuses an id by mistake must not lose a fall by it.
    raise_events(receiver, contents.events, now)
    is_new = not contents.readings or _store(receiver, key, contents, now)
    _note_status(status or ReceiverStatus(receiver=receiver), contents, error_s, now)
    return Receipt(contents, is_repeat=not is_new)


def accept_events(receiver: Receiver, sent_s: float, packets: Sequence[Any], now: datetime) -> None:
    """Only the falls and calls, of a batch that is refused. They count once when it returns."""
    urgent = [each for each in packets if isinstance(each, dict) and {"fall", "call"} & each.keys()]
    error_s = _clock_error_s(ReceiverStatus.objects.filter(pk=receiver.pk).first(), sent_s, now)
    raise_events(receiver, read_packets(urgent, error_s, now.timestamp()).events, now)


def _clock_error_s(status: ReceiverStatus | None, sent_s: float, now: datetime) -> float:
    measured_s = now.timestamp() - sent_s
    if status is None:
        return measured_s
    elapsed_s = max((now - status.posted_at).total_seconds(), 0)
    if measured_s - status.clock_error_s > min(elapsed_s + 1, _LONGEST_DELAY_S):
        return measured_s
    return min(measured_s, status.clock_error_s + _RISE_PER_S * elapsed_s)


def _store(receiver: Receiver, key: str, contents: Contents, now: datetime) -> bool:
    readings = contents.readings
    weight = sum(1 if each.movement is None else _COUNT_WEIGHT for each in readings)
    batch = Batch(receiver=receiver, key=key, received_at=now, readings=readings, weight=weight)
    try:
        with transaction.atomic():
            batch.save()
    except IntegrityError:
        return False
    return True


def _note_status(status: ReceiverStatus, contents: Contents, error_s: float, now: datetime) -> None:
    heard = [status.heard_at] if status.heard_at else []
    if contents.readings:
        heard.append(datetime.fromtimestamp(max(r.time_s for r in contents.readings), UTC))
    heard_at = min(max(heard), now) if heard else None
    is_no_news = (
        not status._state.adding
        and abs(now - status.posted_at) < _STATUS_GRAIN
        and abs(error_s - status.clock_error_s) < 1
        and (heard_at or _NEVER) - (status.heard_at or _NEVER) < _STATUS_GRAIN
    )
    if not is_no_news:
        status.posted_at, status.heard_at, status.clock_error_s = now, heard_at, error_s
        # A receiver's first two posts may arrive together.
        ReceiverStatus.objects.bulk_create(
            [status],
            update_conflicts=True,
            unique_fields=["receiver"],
            update_fields=["posted_at", "heard_at", "clock_error_s"],
        )
