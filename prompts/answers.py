"""What an answer, or silence, does to a fall's alert.

Each holds the alert's row and only then reads the clock, so that of an answer, the deadline and a
nurse exactly one comes first.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import facts, urgency
from alerts.models import Alert, AlertEvent, Injury, Outcome
from prompts.holding import HOLD_S
from prompts.models import Prompt

# How long a question can be answered, or its answer put right.
ANSWERABLE_FOR = timedelta(minutes=5)

_Answer, _State = Prompt.Answer, Alert.State
_MILDEST_FIRST: list[str] = [_Answer.OK, _Answer.FELL_OK, _Answer.HELP]


def answers_left(prompt: Prompt) -> list[str]:
    """Only a graver answer can follow another, so a request that was delayed undoes nothing."""
    given = _MILDEST_FIRST.index(prompt.answer) if prompt.answer in _MILDEST_FIRST else -1
    return _MILDEST_FIRST[given + 1 :]


def is_waiting(prompt: Prompt, now: datetime) -> bool:
    """Whether the alert is still the wearer's to settle."""
    alert = prompt.alert
    is_held = alert.held_until is not None and now < alert.held_until
    return is_held and alert.state == _State.OPEN and alert.wearer_id == prompt.wearer_id


def record_answer(prompt: Prompt, answer: str) -> None:
    with _locked(prompt) as now:
        # First, so that the result is the same whether or not the chore got here before us.
        _record_silence_if_due(prompt, now)
        if answer not in answers_left(prompt):
            return
        alert, counts = prompt.alert, _counts(prompt, answer, now)
        if counts and answer == _Answer.HELP:
            alert.asked_for_help, alert.last_called_at = True, now
        elif counts:
            facts.add_answer(alert, answer)
        if counts:
            alert.held_until = now
        prompt.answer, prompt.answered_at = answer, now
        said = _("The wearer answered “%(answer)s”.") % {"answer": prompt}
        if not counts:
            _save(prompt, said, _("Staff had already been told, so this changes nothing."))
        elif urgency.urgency_of(urgency.Facts.of(alert)).is_dismissed:
            verdict = {"outcome": Outcome.FALSE_ALARM, "injury": Injury.NONE}
            _save(prompt, said, str(facts.ON_THEIR_WORD), **verdict)
        else:
            _save(prompt, said)


def record_silence(prompt: Prompt) -> None:
    """Only the history changes: an alert counts as unanswered from when the question is put."""
    with _locked(prompt) as now:
        _record_silence_if_due(prompt, now)


@contextmanager
def _locked(prompt: Prompt) -> Iterator[datetime]:
    alert = prompt.alert
    with facts.recording(alert):
        prompt.refresh_from_db()
        prompt.alert = alert
        yield timezone.now()


def _record_silence_if_due(prompt: Prompt, now: datetime) -> None:
    if not prompt.answer and now >= prompt.deadline:
        prompt.answer = _Answer.NONE
        _save(prompt, _("The wearer did not answer within %d s.") % HOLD_S)


def _counts(prompt: Prompt, answer: str, now: datetime) -> bool:
    """Once staff have been told, only a request for help does."""
    alert = prompt.alert
    if is_waiting(prompt, now) or facts.rests_on_their_word(alert):
        return True
    return answer == _Answer.HELP and alert.state != _State.CLOSED


def _save(prompt: Prompt, said: str, note: str = "", **verdict: str) -> None:
    prompt.save(update_fields=["answer", "answered_at"])
    alert = prompt.alert
    alert.history.create(kind=AlertEvent.Kind.ANSWERED, note=f"{said} {note}".strip(), **verdict)
    # In the reason too, since that is what the queue shows.
    alert.reason = f"{alert.reason} {said}".strip()
