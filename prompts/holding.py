"""Keeping a fall from staff while the wearer is asked. Any doubt ends the hold, or prevents it."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import triage
from alerts.models import Alert, AlertEvent, Sequel
from prompts.models import Prompt
from prompts.phones import is_open

HOLD_S = 25

_HOLD = timedelta(seconds=HOLD_S)
# News that is older than this has already waited as long as anyone should.
_FRESH = timedelta(seconds=30)
# A fall so soon after a fall or call that staff have not closed is no time for questions.
_IN_TROUBLE = timedelta(minutes=15)
_GRAVE = (Alert.Kind.FALL, Alert.Kind.CALL)
_UNSAVED = "_prompt_to_save"


def hold_to_ask(alert: Alert, **signal: object) -> None:
    now, wearer = timezone.now(), alert.wearer
    if not (wearer and abs(now - alert.occurred_at) <= _FRESH and is_open(wearer, now)):
        return
    if _unclosed_beside(alert).filter(occurred_at__gte=now - _IN_TROUBLE).exists():
        return
    alert.held_until = deadline = now + _HOLD
    vars(alert)[_UNSAVED] = Prompt(
        facility_id=alert.facility_id, alert=alert, wearer=wearer, asked_at=now, deadline=deadline
    )


def follow_alert(alert: Alert, **signal: object) -> None:
    if prompt := vars(alert).pop(_UNSAVED, None):
        prompt.save()
    if alert.kind not in _GRAVE or not alert.wearer_id:
        return
    now = timezone.now()
    if alert.held_until and alert.held_until > now:
        if alert.state == Alert.State.TAKEN:
            _end_hold(alert, now, _("A nurse took the alert before they answered."))
        elif alert.priority != (priority := priority_after_silence(alert)):
            # Beforehand, or staff would be told at the deadline and again a moment later.
            asked = Alert.objects.filter(pk=alert.pk, prompt__answer="")
            alert.priority = priority if asked.update(priority=priority) else alert.priority
    elif alert.state == Alert.State.OPEN and _is_news(alert, now):
        is_call = alert.kind == Alert.Kind.CALL
        why = _("They called for help.") if is_call else _("Another fall followed.")
        for held in _unclosed_beside(alert).filter(held_until__gt=now):
            _end_hold(held, now, why)


def priority_after_silence(alert: Alert) -> int:
    # Someone who walked off may only have left the phone behind.
    has_got_up = alert.sequel == Sequel.GOT_UP
    return min(alert.priority, Alert.Priority.URGENT if has_got_up else Alert.Priority.EMERGENCY)


def _is_news(alert: Alert, now: datetime) -> bool:
    """A call may have been pressed again. A fall in an old recording says nothing of now."""
    return alert.kind == Alert.Kind.CALL or alert.occurred_at >= now - _IN_TROUBLE


def _unclosed_beside(alert: Alert) -> QuerySet[Alert]:
    alerts = Alert.objects.filter(wearer=alert.wearer_id, kind__in=_GRAVE)
    return alerts.exclude(state=Alert.State.CLOSED).exclude(pk=alert.pk)


def _end_hold(alert: Alert, now: datetime, why: str) -> None:
    note = _("The wait for an answer ended early. %(why)s") % {"why": why}
    event = AlertEvent(kind=AlertEvent.Kind.ANSWERED, note=note)
    with suppress(triage.TooLate):
        triage.step(alert, Q(held_until__gt=now), {"held_until": now}, event)
