"""How urgent an alert is, from all the facts that are stored on it.

Nothing else sets a priority or decides what rings. Other modules record a fact (alerts.facts) and
the priority follows. To add a rule, add its fact to `Facts` and use it in `urgency_of`.
"""

from dataclasses import dataclass, fields

from django.db.models import Q

from alerts.models import Alert, Sequel

# Someone who fell within this time may still be on the floor.
RECENT_S = 3600
# Unlike a log, which someone took off the band, a delayed packet or chunk does not show that the
# wearer has been seen since. So it still rings for as long as a night lasts.
UNSEEN_S = 12 * 3600

_Kind, _Priority, _Answer = Alert.Kind, Alert.Priority, Alert.Answer
_RINGING = (_Priority.EMERGENCY, _Priority.URGENT, _Priority.SOON)
_PAGING = (*_RINGING, _Priority.LOW)

# `rings` and `pages`, for queries.
RINGS, PAGES = Q(priority__in=_RINGING), Q(priority__in=_PAGING)


@dataclass(frozen=True)
class Facts:
    """Each is the field of `Alert` with the same name."""

    kind: str
    live_delay_s: float | None = None
    log_delay_s: float | None = None
    stillness_delay_s: float | None = None
    sequel: str = Sequel.UNKNOWN
    answer: str = ""
    asked_for_help: bool = False

    @classmethod
    def of(cls, alert: Alert) -> "Facts":
        return cls(**{field.name: getattr(alert, field.name) for field in fields(cls)})


@dataclass(frozen=True)
class Urgency:
    priority: int
    # Whether the wearer's own "I'm OK" is enough to close it.
    is_dismissed: bool = False


def urgency_of(facts: Facts) -> Urgency:
    if facts.kind not in Alert.CARE_KINDS:
        return Urgency(_Priority.LOW)
    if facts.kind == _Kind.MISSED_FALL:
        return Urgency(_Priority.REVIEW)
    if facts.asked_for_help:
        return Urgency(_Priority.EMERGENCY)
    if is_late(facts):
        is_unseen = _is_within(facts.live_delay_s, UNSEEN_S)
        return Urgency(_Priority.SOON if is_unseen else _Priority.REVIEW)
    # Stillness that is learned of hours later says nothing of now.
    lay_still = _is_within(facts.stillness_delay_s, RECENT_S)
    has_got_up = facts.sequel == Sequel.GOT_UP
    # A band that seems dropped is not lowered: if that is wrong, someone is lying very still.
    is_down = lay_still and facts.sequel in (Sequel.STILL, Sequel.STIRRED)
    if facts.answer in (_Answer.OK, _Answer.FELL_OK):
        is_dismissed = facts.answer == _Answer.OK and not lay_still
        return Urgency(_Priority.URGENT if is_down else _Priority.SOON, is_dismissed)
    if facts.answer == _Answer.NONE:
        # Someone who walked off may only have left the phone behind.
        return Urgency(_Priority.URGENT if has_got_up else _Priority.EMERGENCY)
    if has_got_up:
        return Urgency(_Priority.SOON)
    return Urgency(_Priority.EMERGENCY if is_down else _Priority.URGENT)


def assess(alert: Alert) -> Urgency:
    """Set the alert's priority from its facts, without saving it."""
    urgency = urgency_of(Facts.of(alert))
    alert.priority = urgency.priority
    return urgency


def is_late(facts: Facts) -> bool:
    """By every way that it came. With no delay on record, it is taken to be happening now."""
    delays_s = [each for each in (facts.live_delay_s, facts.log_delay_s) if each is not None]
    return min(delays_s, default=0) > RECENT_S


def rings(alert: Alert) -> bool:
    """Whether it sounds the bell and climbs the steps while nobody has it."""
    return alert.priority in _RINGING


def pages(alert: Alert) -> bool:
    """Whether any contact gets a message. A fault does not ring, but some contacts hear of it."""
    return alert.priority in _PAGING


def _is_within(delay_s: float | None, most_s: float) -> bool:
    return delay_s is not None and delay_s <= most_s
