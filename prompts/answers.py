"""What an answer, or silence, does to a fall's alert.

Each holds the alert's row and only then reads the clock, so that of an answer, the deadline and a
nurse exactly one comes first.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import triage
from alerts.models import Alert, AlertEvent, Injury, Outcome
from prompts.holding import HOLD_S, priority_after_silence
from prompts.models import Prompt

# How long a question can be answered, or its answer put right.
ANSWERABLE_FOR = timedelta(minutes=5)

_Answer, _Priority, _State = Prompt.Answer, Alert.Priority, Alert.State
_MILDEST_FIRST: list[str] = [_Answer.OK, _Answer.FELL_OK, _Answer.HELP]
_REOPENED = {"state": _State.OPEN, "closed_at": None, "outcome": "", "injury": "", "note": ""}


def answers_left(prompt: Prompt) -> list[str]:
    """Only a graver answer can follow another, so a request that was delayed undoes nothing."""
    given = _MILDEST_FIRST.index(prompt.answer) if prompt.answer in _MILDEST_FIRST else -1
    return _MILDEST_FIRST[given + 1 :]


def is_waiting(prompt: Prompt, now: datetime) -> bool:
    """Whether the alert is still the wearer's to settle."""
    alert = prompt.alert
    is_held = alert.held_until is not None and now < alert.held_until
    return is_held and alert.state == _State.OPEN and alert.wearer_id == prompt.wearer_id


def rests_on_their_word(prompt: Prompt) -> bool:
    """Closed by "I'm OK", and not amended since."""
    alert = prompt.alert
    if alert.state != _State.CLOSED or alert.closed_by_id:
        return False
    return not alert.history.filter(kind=AlertEvent.Kind.AMENDED).exists()


def record_answer(prompt: Prompt, answer: str) -> None:
    with _locked(prompt) as now:
        # First, so that the result is the same whether or not the chore got here before us.
        _record_silence_if_due(prompt, now)
        if answer in answers_left(prompt):
            changes, note = _effect(prompt, answer, now)
            prompt.answer, prompt.answered_at = answer, now
            said = _("The wearer answered “%(answer)s”.") % {"answer": prompt}
            _save(prompt, changes, said, note)


def record_silence(prompt: Prompt) -> None:
    with _locked(prompt) as now:
        _record_silence_if_due(prompt, now)


@contextmanager
def _locked(prompt: Prompt) -> Iterator[datetime]:
    with transaction.atomic():
        alert = Alert.objects.select_for_update(no_key=True).get(pk=prompt.alert_id)
        prompt.refresh_from_db()
        prompt.alert = alert
        yield timezone.now()


def _record_silence_if_due(prompt: Prompt, now: datetime) -> None:
    if prompt.answer or now < prompt.deadline:
        return
    alert, changes = prompt.alert, dict[str, object]()
    if alert.state != _State.CLOSED:
        changes["priority"] = priority_after_silence(alert)
    prompt.answer = _Answer.NONE
    _save(prompt, changes, _("The wearer did not answer within %d s.") % HOLD_S)


def _effect(prompt: Prompt, answer: str, now: datetime) -> tuple[dict[str, object], str]:
    """The changes to the alert, and what its history says of them."""
    priority = _Priority.EMERGENCY if answer == _Answer.HELP else _Priority.SOON
    released: dict[str, object] = {"held_until": now, "priority": priority}
    if is_waiting(prompt, now):
        if answer != _Answer.OK:
            return released, ""
        note = _("Closed on the wearer's own word. No nurse has checked.")
        verdict = {"outcome": Outcome.FALSE_ALARM, "injury": Injury.NONE, "note": note}
        return {"held_until": now, "state": _State.CLOSED, "closed_at": now, **verdict}, note
    if rests_on_their_word(prompt):
        return released | _REOPENED, _("The alert is open again.")
    if answer == _Answer.HELP and prompt.alert.state != _State.CLOSED:
        return released, ""
    return {}, _("Staff had already been told, so this changes nothing.")


def _save(prompt: Prompt, changes: dict[str, object], said: str, note: str = "") -> None:
    prompt.save(update_fields=["answer", "answered_at"])
    event = AlertEvent(kind=AlertEvent.Kind.ANSWERED, note=f"{said} {note}".strip())
    if changes.get("outcome"):
        event.outcome, event.injury = Outcome.FALSE_ALARM, Injury.NONE
    # In the reason too, since that is what the queue shows.
    reason = f"{prompt.alert.reason} {said}".strip()
    triage.step(prompt.alert, Q(), {**changes, "reason": reason}, event)
