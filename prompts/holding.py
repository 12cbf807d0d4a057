"""Keeping a fall from staff while the wearer is asked. Any doubt ends the hold, or prevents it."""

from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.models import Alert, AlertEvent
from prompts.models import Prompt
from prompts.phones import is_open

HOLD_S = 25

_HOLD = timedelta(seconds=HOLD_S)
# News that is older than this has already waited as long as anyone should.
_FRESH = timedelta(seconds=30)
# A fall so soon after a fall or call that staff have not closed is no time for questions.
_IN_TROUBLE = timedelta(minutes=15)
_GRAVE = (Alert.Kind.FALL, Alert.Kind.CALL)


def ask(alert: Alert) -> Prompt | None:
    """Put the question about a new fall, if the wearer can and may be asked."""
    now, wearer = timezone.now(), alert.wearer
    if not (wearer and abs(now - alert.occurred_at) <= _FRESH and is_open(wearer, now)):
        return None
    if any(_is_news(other) for other in _unclosed_beside(alert)):
        return None
    return Prompt.objects.create(
        facility_id=alert.facility_id,
        alert=alert,
        wearer=wearer,
        asked_at=now,
        deadline=now + _HOLD,
    )


def may_end_a_hold(alert: Alert) -> bool:
    if alert.kind not in _GRAVE or not alert.wearer_id:
        return False
    if alert.held_until and alert.held_until > timezone.now():
        return alert.state == Alert.State.TAKEN
    return alert.state == Alert.State.OPEN and _is_news(alert)


def end_holds(alert: Alert) -> list[Alert]:
    """Its own if a nurse has taken it, or else the wearer's others. Returns those released."""
    now = timezone.now()
    if alert.state == Alert.State.TAKEN:
        held, why = [alert], _("A nurse took the alert before they answered.")
    else:
        held = list(_unclosed_beside(alert).filter(held_until__gt=now))
        is_call = alert.kind == Alert.Kind.CALL
        why = _("They called for help.") if is_call else _("Another fall followed.")
    note = _("The wait for an answer ended early. %(why)s") % {"why": why}
    for each in held:
        if Alert.objects.filter(pk=each.pk, held_until__gt=now).update(held_until=now):
            each.held_until = now
            each.history.create(kind=AlertEvent.Kind.ANSWERED, note=note)
    return held


def _is_news(alert: Alert) -> bool:
    """A fall in an old recording says nothing of now."""
    return alert.latest_at >= timezone.now() - _IN_TROUBLE


def _unclosed_beside(alert: Alert) -> QuerySet[Alert]:
    alerts = Alert.objects.filter(wearer=alert.wearer_id, kind__in=_GRAVE)
    return alerts.exclude(state=Alert.State.CLOSED).exclude(pk=alert.pk)
