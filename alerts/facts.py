"""Recording what becomes known of an alert.

Each fact merges by minimum or maximum, so neither the order of arrival nor a repeat matters.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from alerts import urgency
from alerts.changes import follow_change
from alerts.models import Alert, AlertEvent, Injury, Outcome, Sequel
from motion.falls import Aftermath

ON_THEIR_WORD = gettext_lazy("Closed on the wearer's own word. No nurse has checked.")

_State, _Event = Alert.State, AlertEvent.Kind
_ANSWERS = ["", Alert.Answer.NONE, Alert.Answer.OK, Alert.Answer.FELL_OK]
_MILDEST_FIRST: list[str] = [
    *(Sequel.UNKNOWN, Sequel.GOT_UP, Sequel.MOVING),
    *(Sequel.BAND_DROPPED, Sequel.STIRRED, Sequel.STILL),
]
_WATCHED = ("state", "priority", "held_until", "redirected_at")


@contextmanager
def recording(alert: Alert) -> Iterator[None]:
    """Lock and reload the alert. Then save what the block changed, and whatever follows from it."""
    with transaction.atomic():
        alert.refresh_from_db(from_queryset=Alert.objects.select_for_update(no_key=True))
        before, rang = _values(alert), urgency.rings(alert)
        yield
        if _values(alert) == before:
            return
        is_dismissed = urgency.assess(alert).is_dismissed
        if alert.answer != before["answer"] and is_dismissed:
            _close_on_their_word(alert)
        elif not is_dismissed and rests_on_their_word(alert):
            _reopen(alert, _("“I'm OK” no longer holds, so the alert is open again."))
        elif alert.state == _State.TAKEN and urgency.rings(alert) and not rang:
            _reopen(alert, _("It was taken for review, and now needs a nurse."))
        changed = {name for name, value in _values(alert).items() if value != before[name]}
        alert.save(update_fields=changed)
        if changed.intersection(_WATCHED):
            follow_change(alert)


def delay_s(moment: datetime, came_in: datetime) -> float:
    """`came_in` is when the site received it: a delay of ours must not make it less urgent."""
    return max((came_in - moment).total_seconds(), 0)


def add_arrival(alert: Alert, delay_s: float, *, is_live: bool) -> None:
    if is_live:
        alert.live_delay_s = _least(alert.live_delay_s, delay_s)
    else:
        alert.log_delay_s = _least(alert.log_delay_s, delay_s)


def add_aftermath(alert: Alert, aftermath: Aftermath, delay_s: float) -> None:
    """The longest recording stands, and of two as long, the graver."""
    if aftermath.lay_still:
        alert.stillness_delay_s = _least(alert.stillness_delay_s, delay_s)
    if _weight(aftermath) > _weight(alert):
        vars(alert).update(asdict(aftermath))


def forget_aftermath(alert: Alert) -> None:
    """For a recording that turns out to have been misread."""
    alert.sequel, alert.followed_s, alert.still_s = Sequel.UNKNOWN, 0, 0


def add_answer(alert: Alert, answer: str) -> None:
    alert.answer = max(alert.answer, answer, key=_ANSWERS.index)


def rests_on_their_word(alert: Alert) -> bool:
    """Closed by "I'm OK", and not amended since."""
    if alert.state != _State.CLOSED or alert.closed_by_id or not alert.answer:
        return False
    return not alert.history.filter(kind=_Event.AMENDED).exists()


def _close_on_their_word(alert: Alert) -> None:
    alert.state, alert.closed_at, alert.current_room = _State.CLOSED, timezone.now(), None
    alert.outcome, alert.injury = Outcome.FALSE_ALARM, Injury.NONE
    alert.note = str(ON_THEIR_WORD)


def _reopen(alert: Alert, why: str) -> None:
    alert.state, alert.closed_at, alert.taken_by, alert.taken_at = _State.OPEN, None, None, None
    alert.outcome = alert.injury = alert.note = ""
    if alert.held_until:
        alert.held_until = timezone.now()  # the steps count from here
    alert.history.create(kind=_Event.CAME_BACK, note=why)


def _weight(seen: Aftermath | Alert) -> tuple[int, int, int]:
    return seen.followed_s, _MILDEST_FIRST.index(seen.sequel), seen.still_s


def _least(known_s: float | None, new_s: float) -> float:
    return new_s if known_s is None else min(known_s, new_s)


def _values(alert: Alert) -> dict[str, object]:
    return {field.attname: getattr(alert, field.attname) for field in Alert._meta.fields}
