"""Checking a batch's packets. By hand, as a serializer would spend most of a core on them.

Each part of a packet stands alone: a bad signal strength must not cost the fall beside it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from django.core.exceptions import ValidationError

from alerts.models import Alert
from devices.mac import MAC_FIELD_LENGTH, normalise_mac
from motion._signals import MAX_COUNT

OLDEST_DAYS = 90
LONGEST_AGE_S = 65_535

_AHEAD_S = 5
_FAINTEST_DB = -127
_Value = TypeVar("_Value")


class Reading(NamedTuple):
    """Times are Unix times on the site's clock."""

    mac: str
    time_s: float
    rssi: int | None
    battery_percent: int | None
    movement: int | None
    count_end_s: float | None


class Event(NamedTuple):
    mac: str
    kind: str
    number: int
    time_s: float
    # How loudly it was heard, less 1 dB for each second since it happened, as they may have moved.
    nearness_db: float

    @property
    def moment(self) -> datetime:
        return datetime.fromtimestamp(self.time_s, UTC)


@dataclass
class Contents:
    readings: list[Reading] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    # By the packet's index.
    errors: dict[int, list[str]] = field(default_factory=dict)


class _Bad(ValueError):
    pass


def read_packets(packets: Sequence[Any], clock_error_s: float, now_s: float) -> Contents:
    contents, read_time = Contents(), partial(_time, clock_error_s, now_s)
    for index, packet in enumerate(packets):
        if errors := _read_packet(packet, read_time, now_s, contents):
            contents.errors[index] = errors
    return contents


def _read_packet(
    packet: Any, read_time: Callable[[Any], float], now_s: float, contents: Contents
) -> list[str]:
    if not isinstance(packet, dict):
        return ["A packet must be an object."]
    errors = []

    def part(name: str, read: Callable[[Any], _Value], needed: bool = False) -> _Value | None:
        value = packet.get(name)
        try:
            return read(value) if needed or value is not None else None
        except _Bad as error:
            errors.append(f"{name}: {error}")
            return None

    mac = part("band", _mac, needed=True)
    if mac is None:
        return errors
    time_s, rssi = part("heard_at", read_time, needed=True), part("rssi", _rssi, needed=True)
    battery, count = part("battery_percent", _percent), part("count", _count)
    if time_s is not None:
        counted = (count[0], time_s - count[1]) if count else (None, None)
        contents.readings.append(Reading(mac, time_s, rssi, battery, *counted))
    for kind in (Alert.Kind.FALL.value, Alert.Kind.CALL.value):
        if event := part(kind, _event):
            # With no usable time it may be happening now.
            number, age_s = event
            nearness_db = (_FAINTEST_DB if rssi is None else rssi) - age_s
            contents.events.append(Event(mac, kind, number, (time_s or now_s) - age_s, nearness_db))
    return errors


def _mac(value: Any) -> str:
    mac = isinstance(value, str) and len(value) <= MAC_FIELD_LENGTH and _normalised(value)
    if not mac:
        raise _Bad("must be a MAC address, like C4:7C:8D:6A:1B:02.")
    return mac


@lru_cache(maxsize=20_000)
def _normalised(text: str) -> str | None:
    try:
        return normalise_mac(text)
    except ValidationError:
        return None


def _time(clock_error_s: float, now_s: float, value: Any) -> float:
    present_s = now_s - clock_error_s
    if not _is_within(value, present_s - OLDEST_DAYS * 86_400, present_s + _AHEAD_S):
        raise _Bad(f"must be a Unix time in seconds, in the {OLDEST_DAYS} days up to sent_at.")
    return min(round(float(value) + clock_error_s, 3), now_s)


def _rssi(value: Any) -> int:
    # Bluetooth's range; 127 means that none was measured.
    if not _is_within(value, _FAINTEST_DB, 20):
        raise _Bad("must be a number from -127 to 20.")
    return round(float(value))


def _percent(value: Any) -> int:
    if not _is_within(value, 0, 100):
        raise _Bad("must be a number from 0 to 100.")
    return round(float(value))


def _aged(name: str, most: int, value: Any) -> tuple[int, float]:
    fields = value if isinstance(value, dict) else {}
    number, age_s = fields.get(name, ""), fields.get("age_s", "")
    if not (_is_within(number, 0, most) and number % 1 == 0):
        raise _Bad(f"needs {name}, a whole number from 0 to {most}.")
    if not _is_within(age_s, 0, LONGEST_AGE_S):
        raise _Bad(f"needs age_s, a number from 0 to {LONGEST_AGE_S}.")
    return int(number), float(age_s)


_count, _event = partial(_aged, "movement", MAX_COUNT), partial(_aged, "number", 255)


def _is_within(value: Any, low: float, high: float) -> bool:
    return type(value) in (int, float) and bool(low <= value <= high)  # no bool, and no NaN
