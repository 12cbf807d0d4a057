"""What the checks say of each device or service, for silence.ledger to act on."""

import enum
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from alerts.models import Alert


class State(enum.Enum):
    WELL = enum.auto()
    # Neither begins a fault nor ends one.
    UNSURE = enum.auto()
    # Not yet a fault, but counted among those that are failing together.
    FADING = enum.auto()
    BAD = enum.auto()
    # Outside care hours.
    OFF_DUTY = enum.auto()


@dataclass(frozen=True)
class Finding:
    state: State
    since: datetime
    name: str
    # Its own alert, with kind, reason and what it is about. Called only to raise it.
    draft: Callable[[], Alert]


@dataclass(frozen=True)
class Crowd:
    """When devices that fall silent together share one alert, and what that says."""

    kind: str
    at_least: int
    within: timedelta
    # The subject and the reason, from the devices' names.
    words: Callable[[Sequence[str]], tuple[str, str]]
    # The subject once they are back, from how many they were.
    past: Callable[[int], str]
    # Whether the last few get alerts of their own even after a nurse closed the shared one.
    always_names_the_last: bool = False


def state_after(quiet: timedelta, *, fading: timedelta, bad: timedelta) -> State:
    if quiet > bad:
        return State.BAD
    return State.FADING if quiet > fading else State.UNSURE
