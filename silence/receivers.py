"""Receivers that have stopped, alone or in an outage, and those that hear nothing."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Alert
from devices.models import Receiver
from silence.findings import Crowd, Finding, State, state_after
from silence.ledger import Ledger
from silence.models import Fault
from silence.neighbours import DEAF_AFTER_MIN
from silence.wording import listed

# A receiver posts at least every 5 s.
_LATE, _STOPPED = timedelta(seconds=15), timedelta(seconds=60)
_AN_OUTAGE = 3
_TOGETHER = timedelta(minutes=2)


def live_receivers() -> QuerySet[Receiver]:
    receivers = Receiver.objects.filter(archived=False, status__isnull=False)
    return receivers.select_related("status", "hearing").defer("hearing__tallies")


def is_posting(receiver: Receiver, now: datetime) -> bool:
    return now - receiver.status.posted_at <= _LATE


def missed_min(receiver: Receiver) -> int:
    return receiver.hearing.missed_min if hasattr(receiver, "hearing") else 0


def check_receivers(ledger: Ledger, receivers: Sequence[Receiver], since: datetime) -> None:
    """`since` is when the site began to listen."""
    is_starting = bool(ledger.lasting(Fault.Kind.SITE_DOWN))
    since = ledger.now if is_starting else since
    stopped = {str(each.pk): _posting(each, since, ledger.now) for each in receivers}
    crowd = Crowd(
        kind=Alert.Kind.OUTAGE,
        at_least=2 if len(receivers) < _AN_OUTAGE else _AN_OUTAGE,
        within=_TOGETHER,
        words=_outage_words,
        past=_past_outage,
        always_names_the_last=True,
    )
    ledger.settle(Fault.Kind.RECEIVER_SILENT, stopped, crowd)
    ledger.settle(Fault.Kind.RECEIVER_DEAF, {str(r.pk): _hearing(r, ledger.now) for r in receivers})


def _posting(receiver: Receiver, since: datetime, now: datetime) -> Finding:
    posted_at = receiver.status.posted_at
    state = state_after(now - max(posted_at, since), fading=_LATE, bad=_STOPPED)
    state = State.WELL if is_posting(receiver, now) else state
    return Finding(state, posted_at, receiver.name, partial(_stopped_alert, receiver))


def _hearing(receiver: Receiver, now: datetime) -> Finding:
    state = State.BAD if missed_min(receiver) >= DEAF_AFTER_MIN else State.WELL
    state = state if is_posting(receiver, now) else State.UNSURE
    since = now - timedelta(minutes=missed_min(receiver))
    return Finding(state, since, receiver.name, partial(_deaf_alert, receiver, since))


def _stopped_alert(receiver: Receiver) -> Alert:
    reason = _(
        "Falls and calls near it may not be heard, so look in on anyone there. "
        "Check its power and its network cable or Wi-Fi."
    )
    return _alert(receiver, Alert.Kind.RECEIVER_SILENT, receiver.status.posted_at, reason)


def _deaf_alert(receiver: Receiver, since: datetime) -> Alert:
    reason = _(
        "It is connected but hears no band, while the receivers around it do. "
        "Look in on anyone there, then switch it off and on again."
    )
    return _alert(receiver, Alert.Kind.RECEIVER_DEAF, since, reason)


def _alert(receiver: Receiver, kind: str, since: datetime, reason: str) -> Alert:
    room = {"room_id": receiver.room_id, "room_source": Alert.RoomSource.RECEIVER}
    return Alert(kind=kind, receiver=receiver, occurred_at=since, reason=reason, **room)


def _past_outage(count: int) -> str:
    return ngettext("%d receiver was cut off", "%d receivers were cut off", count) % count


def _outage_words(names: Sequence[str]) -> tuple[str, str]:
    subject = ngettext("%d receiver is cut off", "%d receivers are cut off", len(names))
    reason = _(
        "Falls and calls near them are not getting through, so check on residents in person. "
        "Have the network and the power checked. Silent: %s."
    )
    return subject % len(names), reason % listed(names)
