"""What a band says, whatever its make. Ages count back from the moment that it is heard."""

from dataclasses import dataclass

__all__ = ["Count", "Event", "Reading"]


@dataclass(frozen=True)
class Count:
    """The movement slots, 0 to 150, of the last whole 5 minutes, which ended `age_s` ago."""

    movement: int
    age_s: int


@dataclass(frozen=True)
class Event:
    """A fall or a press of the call button. `number` goes up with each, and 255 leads to 0."""

    number: int
    age_s: int


@dataclass(frozen=True)
class Reading:
    """One with nothing in it is a plain sighting, which serves for location."""

    battery_percent: int | None = None
    count: Count | None = None
    fall: Event | None = None
    call: Event | None = None
