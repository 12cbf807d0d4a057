"""Turns the marks of failed posts into alerts, since their senders may never try again."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import triage
from alerts.models import Alert, AlertEvent
from alerts.raising import open_alert
from carecenter.status import unstored
from carecenter.status.unstored import HELP, UNEXAMINED, Mark
from carecenter.status.writability import UNAVAILABLE
from devices.models import Band, DeviceToken, Receiver
from devices.wear import wearer_at
from prompts.calling import ask_for_help
from prompts.models import Phone
from receiving.events import SAME_EVENT, raise_events
from receiving.models import BandEvent
from receiving.packets import Event
from residents.database import in_batches
from residents.models import Facility, Room, Wearer
from silence.wording import listed

logger = logging.getLogger(__name__)

Sender = Receiver | Band | Phone

# So that watches whose posts failed together share one alert.
_GATHER_S = 5


@dataclass(frozen=True)
class Loss:
    mark: Mark
    sender: Sender

    @property
    def moment(self) -> datetime:
        return datetime.fromtimestamp(self.mark.time_s, UTC)

    @property
    def room(self) -> Room | None:
        if isinstance(self.sender, Phone):
            return self.sender.wearer.room
        return self.sender.room if isinstance(self.sender, Receiver) else None

    @property
    def place(self) -> str:
        """A room, or else the device. Never a name, which an erasure could not find here."""
        wearer = wearer_at(self.sender, self.moment) if isinstance(self.sender, Band) else None
        if room := wearer.room if wearer else self.room:
            return str(room)
        return _("a resident's phone") if isinstance(self.sender, Phone) else str(self.sender)

    def is_stored(self) -> bool:
        """By another receiver, by a retry, or before the post failed."""
        mark, moment = self.mark, self.moment
        if isinstance(self.sender, Phone):
            asked = self.sender.help_alert
            return bool(asked and asked.last_called_at and asked.last_called_at >= moment)
        events = BandEvent.objects.filter(
            facility=self.sender.facility_id,
            mac=mark.mac,
            kind=mark.kind,
            number=mark.number,
            occurred_at__range=(moment - SAME_EVENT, moment + SAME_EVENT),
        )
        return mark.kind != UNEXAMINED and events.exists()


def losses_of(marks: list[Mark]) -> list[Loss]:
    """Those whose token is a device's or a phone's, the nearest receiver's first."""
    senders: dict[str, Sender | None] = {}
    for digests in in_batches(list({mark.sender for mark in marks})):
        tokens = DeviceToken.objects.filter(sha256__in=digests)
        for token in tokens.select_related("receiver__room", "band"):
            device = token.receiver or token.band
            senders[token.sha256] = None if device is None or device.archived else device
        phones = Phone.objects.filter(sha256__in=digests, wearer__archived=False)
        senders |= {phone.sha256: phone for phone in phones.select_related("wearer__room")}
    return [
        Loss(mark, sender)
        for mark in sorted(marks, key=lambda mark: -mark.nearness_db)
        if (sender := senders.get(mark.sender)) and _can_send(sender, mark)
    ]


def _can_send(sender: Sender, mark: Mark) -> bool:
    return mark.kind == UNEXAMINED or isinstance(sender, Phone if mark.kind == HELP else Receiver)


def run() -> None:
    """Called by carecenter.monitor. While the database cannot be written, the marks stay."""
    marks = unstored.pending()
    losses = losses_of(marks)
    for mark in set(marks) - {loss.mark for loss in losses}:
        unstored.settle(mark)
    unexamined = defaultdict(list)
    for loss in losses:
        if loss.mark.kind == UNEXAMINED:
            unexamined[loss.sender.facility].append(loss)
        elif _succeeds(_raise_as_usual, loss) or _succeeds(_raise_plainly, loss):
            unstored.settle(loss.mark)
    for facility, group in unexamined.items():
        if abs(time.time() - group[0].mark.time_s) >= _GATHER_S:
            _report_unexamined(facility, group)
            for loss in group:
                unstored.settle(loss.mark)


def unexamined_reports(facility: Facility) -> QuerySet[Alert]:
    """The unclosed ones. Every other outage has a fault, which ends it."""
    unclosed = Alert.objects.filter(state__in=[Alert.State.OPEN, Alert.State.TAKEN])
    return unclosed.filter(facility=facility, kind=Alert.Kind.OUTAGE, faults=None)


def _succeeds(raise_alert: Callable[[Loss], None], loss: Loss) -> bool:
    try:
        raise_alert(loss)
    except UNAVAILABLE:
        raise
    except Exception:
        logger.exception("A fall or call from %s could not be raised.", loss.sender.pk)
        return False
    return True


def _raise_as_usual(loss: Loss) -> None:
    mark, sender = loss.mark, loss.sender
    if isinstance(sender, Receiver):
        event = Event(mark.mac, mark.kind, mark.number, mark.time_s, mark.nearness_db)
        raise_events(sender, [event], timezone.now())
    elif isinstance(sender, Phone) and not loss.is_stored():
        ask_for_help(sender)


@transaction.atomic
def _raise_plainly(loss: Loss) -> None:
    """With as little code as will do, since the error that failed the post is still there."""
    mark, sender, room = loss.mark, loss.sender, loss.room
    if isinstance(sender, Phone):
        kind, band, source = Alert.Kind.CALL.value, None, Alert.RoomSource.USUAL
        wearer: Wearer | None = sender.wearer
    else:
        kind, source = mark.kind, Alert.RoomSource.RECEIVER
        band = Band.objects.filter(facility=sender.facility_id, mac=mark.mac).first()
        wearer = wearer_at(band, loss.moment) if band else None
    about = {"facility_id": sender.facility_id, "kind": kind, "band": band, "wearer": wearer}
    about["subject"] = "" if band else mark.mac
    near = (loss.moment - SAME_EVENT, loss.moment + SAME_EVENT)
    if not Alert.objects.filter(**about, occurred_at__range=near).exists():
        reason = _("An error kept its details from being stored. Tell whoever runs this site.")
        place = {"room": room, "room_source": source if room else ""}
        alert = Alert(**about, **place, occurred_at=loss.moment, reason=reason)
        alert.asked_for_help = mark.kind == HELP
        alert.last_called_at = loss.moment if kind == Alert.Kind.CALL else None
        open_alert(alert)


@transaction.atomic
def _report_unexamined(facility: Facility, losses: list[Loss]) -> None:
    """One alert for them all, which only a nurse closes."""
    reason = _("What a watch or phone sent could not be stored. Check on the residents of: %s.")
    reason %= listed(list({loss.place for loss in losses}))
    if alert := unexamined_reports(facility).first():
        if reason != alert.reason and not alert.history.filter(note=reason).exists():
            alert.history.create(kind=AlertEvent.Kind.REPORTED, note=reason)
            with suppress(triage.TooLate):  # nobody has it
                triage.bring_back(alert, _("More could not be stored after it was taken."))
        return
    alert = Alert(facility=facility, kind=Alert.Kind.OUTAGE)
    alert.subject, alert.reason = _("Falls may have been missed"), reason
    alert.occurred_at = losses[0].moment
    open_alert(alert)
