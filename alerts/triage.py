"""What nurses do with an alert. Each step is a conditional update: of two nurses, one succeeds."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Case, F, Q, QuerySet, When
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import urgency
from alerts.changes import follow_change
from alerts.models import Alert, AlertEvent, Injury, Outcome
from residents.models import Facility, User

NOTE_LENGTH = 4000

_State, _Event = Alert.State, AlertEvent.Kind
_UNTAKEN = {"state": _State.OPEN, "taken_by": None, "taken_at": None}


class TooLate(Exception):
    """The alert is not in the state that the nurse saw. The message says what it is in."""


def with_people(alerts: QuerySet[Alert]) -> QuerySet[Alert]:
    return alerts.select_related(
        "wearer", "band", "receiver", "room", "current_room", "taken_by", "closed_by"
    )


def queue_of(facility: Facility) -> QuerySet[Alert]:
    """By priority, untaken first. Then the longest wait if urgent, or else the latest fall."""
    alerts = Alert.objects.filter(facility=facility, state__in=[_State.OPEN, _State.TAKEN])
    return with_people(alerts.exclude(held_until__gt=timezone.now())).order_by(
        "priority",
        Case(When(state=_State.OPEN, then=0), default=1),
        Case(When(urgency.PAGES, then=F("occurred_at"))),
        "-occurred_at",
        "id",
    )


def take(alert: Alert, nurse: User) -> None:
    changes = {"state": _State.TAKEN, "taken_by": nurse, "taken_at": timezone.now()}
    try:
        step(alert, Q(state=_State.OPEN), changes, AlertEvent(kind=_Event.TAKEN, user=nurse))
    except TooLate:
        # A second tap by the nurse who has it is no conflict.
        if (alert.state, alert.taken_by) != (_State.TAKEN, nurse):
            raise


def hand_back(alert: Alert, nurse: User) -> None:
    """Any nurse may, since whoever took it may have gone off shift."""
    step(alert, Q(state=_State.TAKEN), _UNTAKEN, AlertEvent(kind=_Event.HANDED_BACK, user=nurse))


def bring_back(alert: Alert, why: str) -> None:
    """Open again an alert that was taken and left. Too late if it has changed hands since."""
    same_hands = Q(state=_State.TAKEN, taken_at=alert.taken_at)
    step(alert, same_hands, _UNTAKEN, AlertEvent(kind=_Event.CAME_BACK, note=why))


def clear(alert: Alert, why: str) -> None:
    """Close a fault that is over."""
    changes = {"state": _State.CLOSED, "closed_at": timezone.now(), "outcome": Outcome.RESOLVED}
    step(alert, ~Q(state=_State.CLOSED), changes, AlertEvent(kind=_Event.CLEARED, note=why))


def close(alert: Alert, nurse: User, **verdict: str) -> None:
    changes = {"state": _State.CLOSED, "closed_by": nurse, "closed_at": timezone.now(), **verdict}
    event = AlertEvent(kind=_Event.CLOSED, user=nurse, **verdict)
    step(alert, ~Q(state=_State.CLOSED), changes, event)


def amend(alert: Alert, nurse: User, **verdict: str) -> None:
    event = AlertEvent(kind=_Event.AMENDED, user=nurse, **verdict)
    step(alert, Q(state=_State.CLOSED), verdict, event)


def checked_verdict(outcome: str, injury: str = "", note: str = "") -> dict[str, str]:
    """A fall needs an injury level, and a false alarm can have no injury."""
    if outcome == Outcome.FALSE_ALARM:
        if injury not in ("", Injury.NONE):
            message = _("A false alarm cannot have an injury. Change one or the other.")
            raise ValidationError({"injury": message})
        injury = Injury.NONE
    elif outcome in (Outcome.ATTENDED, Outcome.RESOLVED):
        injury = injury or Injury.NONE
    elif not injury:
        raise ValidationError({"injury": _("Say whether they were hurt.")})
    return {"outcome": outcome, "injury": injury, "note": note}


def step(alert: Alert, expected: Q, changes: Mapping[str, object], event: AlertEvent) -> None:
    """Make the changes and record the event, if the alert is still as expected."""
    if changes.get("state") == _State.CLOSED:
        changes = {**changes, "current_room": None}
    with transaction.atomic():
        won = Alert.objects.filter(expected, pk=alert.pk).update(**changes)
        alert.refresh_from_db()
        if won:
            alert.history.add(event, bulk=False)
            follow_change(alert)
    if not won:
        raise TooLate(_state_in_words(alert))


def _state_in_words(alert: Alert) -> str:
    if alert.state == _State.CLOSED and not alert.closed_by:
        return _("This alert has already closed by itself.")
    if alert.state == _State.CLOSED:
        return _("%(name)s has already closed this alert.") % {"name": alert.closed_by}
    if alert.state == _State.TAKEN:
        return _("%(name)s has this alert.") % {"name": alert.taken_by}
    return _("This alert is still open, and nobody has it.")
