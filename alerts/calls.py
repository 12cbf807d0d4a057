"""Calls for help, from a band's button or a phone's. One episode of calling is one alert.

Call inside `band.locked()` where there is a band.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import facts, raising, rooms, triage, urgency
from alerts.changes import follow_change
from alerts.models import Alert, AlertEvent
from residents.models import Room
from ui.templatetags.wording import when_exactly

# Presses this close belong to one unclosed call. It is long, so that the parts of a backlog find
# each other in any order.
_SAME_EPISODE = timedelta(seconds=urgency.UNSEEN_S)
# Pressing again while the nurse is on the way is no news.
_ON_THE_WAY = timedelta(minutes=2)
# A run of presses gets one line of history in this time.
_NOTE_EVERY = timedelta(minutes=15)
# A phone sends a tap again until it has an answer.
_SAME_TAP = timedelta(minutes=1)


def call(press: Alert, also: Alert | None = None) -> Alert:
    """Raise the unsaved `press`, or add it to its episode.

    `also` is an alert of another kind at which they have already asked for help.
    """
    press.last_called_at = press.occurred_at
    urgency.assess(press)
    alert = _episode_of(press, also)
    if alert is None:
        raising.open_alert(press)
        return press
    _add(alert, press)
    return alert


def _episode_of(press: Alert, also: Alert | None) -> Alert | None:
    moment = press.occurred_at
    theirs = Q(wearer=press.wearer)
    if press.wearer is None:
        theirs &= Q(facility=press.facility_id, band=press.band, subject=press.subject)
    # A nurse who closed a call has answered the presses before that, unless she only reviewed it.
    answered = Q(closed_at__gt=moment) & (urgency.RINGS if urgency.rings(press) else Q())
    alerts = Alert.objects.filter(
        theirs,
        Q(kind=Alert.Kind.CALL) | Q(pk=also and also.pk),
        Q(closed_at=None) | answered,
        occurred_at__lte=moment + _SAME_EPISODE,
        last_called_at__gte=moment - _SAME_EPISODE,
    )
    near = alerts.select_for_update(no_key=True)
    return min(near, key=lambda alert: _time_apart(alert, moment), default=None)


def _time_apart(alert: Alert, moment: datetime) -> timedelta:
    return max(alert.occurred_at - moment, moment - alert.latest_at, timedelta())


def _add(alert: Alert, press: Alert) -> None:
    moment = press.occurred_at
    with facts.recording(alert), timezone.override(alert.facility.zone):
        is_news, redirected_at = _is_news(alert, press), alert.redirected_at
        if alert.state != Alert.State.CLOSED:  # what a nurse signed off stays as it was
            _merge(alert, press)
        if is_news or alert.redirected_at != redirected_at:
            room = alert.current_room if moment == alert.last_called_at else None
            alert.history.create(kind=AlertEvent.Kind.REPEATED, note=_note(press, room))
    if alert.taken_at and moment - alert.taken_at > _ON_THE_WAY:
        with suppress(triage.TooLate):
            triage.bring_back(alert, _("They called again after it was taken."))
    follow_change(alert)  # it ends the wait for an answer about a fall


def _merge(alert: Alert, press: Alert) -> None:
    facts.add_arrival(alert, press.live_delay_s or 0, is_live=True)
    alert.asked_for_help |= press.asked_for_help
    alert.last_called_at = max(alert.latest_at, press.occurred_at)
    if alert.kind == Alert.Kind.CALL:
        alert.occurred_at = min(alert.occurred_at, press.occurred_at)
        last = _("They last called on %s.") % when_exactly(alert.last_called_at)
        alert.reason = f"{press.reason} {last}"
    rooms.note_report(alert, press.occurred_at, press.receiver)


def _is_news(alert: Alert, press: Alert) -> bool:
    """Whether it is worth a line of history."""
    last = alert.history.last()
    if last is None or press.asked_for_help > alert.asked_for_help:
        return True
    age = timezone.now() - last.at
    if last.kind == AlertEvent.Kind.REPEATED:
        return max(age, _time_apart(alert, press.occurred_at)) > _NOTE_EVERY
    return not press.asked_for_help or age >= _SAME_TAP


def _note(press: Alert, room: Room | None) -> str:
    note = press.reason if press.asked_for_help else ""
    note = note or _("Pressed on %s.") % when_exactly(press.occurred_at)
    return " ".join([note, _("They are now in %s.") % room]) if room else note
