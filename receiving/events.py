"""A band's fall flag or call becomes one alert, however often and by whomever it is heard."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from alerts import raising, triage
from alerts.models import Alert, AlertEvent
from devices.models import Band, Receiver
from receiving.models import BandEvent
from receiving.packets import Event
from ui.templatetags.wording import when_exactly

# Repeats agree on the time to within the receivers' clocks. A band that restarts numbers afresh.
_SAME_EVENT = timedelta(minutes=2)
# Unlike a log, which someone took off the band, a delayed packet does not show that the wearer has
# been seen since. So it still pages for as long as a night lasts.
_UNSEEN_FOR = timedelta(hours=12)
# Pressing again while the nurse is on the way is no news.
_ON_THE_WAY = timedelta(minutes=2)

_REASONS = {
    Alert.Kind.FALL.value: gettext_lazy("The band signalled a fall."),
    Alert.Kind.CALL.value: gettext_lazy("The call button was pressed."),
}


def raise_events(receiver: Receiver, events: Sequence[Event], now: datetime) -> None:
    # A spool holds the same event hundreds of times, at times that differ by a second or so.
    distinct = {(*event[:3], event.time_s // 30): event for event in events}
    for event in _unknown(receiver, sorted(distinct.values(), key=lambda event: event.time_s)):
        band = Band.objects.filter(facility=receiver.facility_id, mac=event.mac).first()
        with band.locked() if band else receiver.facility.locked():
            if _unknown(receiver, [event]):  # another receiver's request may have held the lock
                alert = _alert_for(_draft(receiver, band, event, now))
                BandEvent.objects.create(
                    facility_id=receiver.facility_id,
                    mac=event.mac,
                    kind=event.kind,
                    number=event.number,
                    occurred_at=event.moment,
                    alert=alert,
                )


def _unknown(receiver: Receiver, events: list[Event]) -> list[Event]:
    """Of events in time order, those that are no repeat of a stored one."""
    if not events:
        return []
    near = BandEvent.objects.filter(
        facility=receiver.facility_id,
        mac__in={event.mac for event in events},
        occurred_at__range=(events[0].moment - _SAME_EVENT, events[-1].moment + _SAME_EVENT),
    )
    known = defaultdict(list)
    for mac, kind, number, moment in near.values_list("mac", "kind", "number", "occurred_at"):
        known[mac, kind, number].append(moment)
    return [e for e in events if all(abs(e.moment - at) > _SAME_EVENT for at in known[e[:3]])]


def _draft(receiver: Receiver, band: Band | None, event: Event, now: datetime) -> Alert:
    alert = Alert(
        facility_id=receiver.facility_id,
        kind=event.kind,
        priority=Alert.Priority.URGENT,
        occurred_at=event.moment,
        reason=str(_REASONS[event.kind]),
        band=band,
        receiver=receiver,
        # Someone is near this receiver, whether or not their band was registered.
        subject="" if band else _("Unregistered band %s") % event.mac,
    )
    if now - event.moment > raising.URGENT_FOR:
        is_old = now - event.moment > _UNSEEN_FOR
        alert.priority = Alert.Priority.REVIEW if is_old else Alert.Priority.SOON
        alert.reason += " " + _("It reached the site late.")
    return alert


def _alert_for(draft: Alert) -> Alert:
    if draft.kind == Alert.Kind.CALL and (earlier := _unanswered_call(draft)):
        _note_repeat(earlier, draft)
        return earlier
    same = draft.band and raising.alert_for_fall(draft.band, draft.occurred_at)
    if draft.kind == Alert.Kind.FALL and same:
        return same
    raising.attribute(draft)
    raising.open_alert(draft, is_live=draft.priority == Alert.Priority.URGENT)
    return draft


def _unanswered_call(draft: Alert) -> Alert | None:
    """A call of this band, no less urgent, that had not been closed when this one was made."""
    calls = Alert.objects.filter(
        Q(closed_at=None) | Q(closed_at__gte=draft.occurred_at, occurred_at__lte=draft.occurred_at),
        facility=draft.facility_id,
        kind=Alert.Kind.CALL,
        band=draft.band,
        subject=draft.subject,
        priority__lte=draft.priority,
        # Beyond that they may be in another room, or the band with another wearer.
        occurred_at__gte=draft.occurred_at - timedelta(minutes=15),
    )
    return calls.first()


def _note_repeat(alert: Alert, draft: Alert) -> None:
    with timezone.override(alert.facility.zone):
        note = _("Pressed on %s.") % when_exactly(draft.occurred_at)
    alert.history.create(kind=AlertEvent.Kind.REPEATED, note=note)
    if alert.taken_at and draft.occurred_at - alert.taken_at > _ON_THE_WAY:
        with suppress(triage.TooLate):
            triage.bring_back(alert, _("They called again after it was taken."))
