"""The band's advertisement. The layout is this project's own, untested on RockBand hardware."""

import struct

from rockbox._notices import warn
from rockbox.advertisement import Advertisement
from rockbox.reading import Count, Event, Reading

__all__ = ["REPEAT_S", "decode", "encode"]

# How long a band repeats a fall or a call, so that one made out of reach is heard later.
REPEAT_S = 30 * 60

_COMPANY = 0xFFFF  # belongs to no maker, so the mark tells a band from others that use it
_MARK = b"RB"
_VERSION = 1
# Mark, version, battery, then a value and its age for each of count, fall and call.
_LAYOUT = struct.Struct("<2sBB BH BH BH")
_NO_BATTERY = 0xFF
_NO_AGE = 0xFFFF
_MOST_MOVEMENT = 150


def decode(advertisement: Advertisement) -> Reading | None:
    data = advertisement.manufacturer_data.get(_COMPANY, b"")
    if not data.startswith(_MARK):
        return None
    if len(data) < _LAYOUT.size or data[len(_MARK)] != _VERSION:
        warn("A band uses a layout that this version cannot read. Its falls and calls are missed.")
        return Reading()
    battery, movement, count_age, fall, fall_age, call, call_age = _LAYOUT.unpack_from(data)[2:]
    # A value out of range loses only itself, and never the fall beside it.
    has_count = count_age != _NO_AGE and movement <= _MOST_MOVEMENT
    return Reading(
        battery_percent=battery if battery <= 100 else None,
        count=Count(movement, count_age) if has_count else None,
        fall=Event(fall, fall_age) if fall_age != _NO_AGE else None,
        call=Event(call, call_age) if call_age != _NO_AGE else None,
    )


def encode(address: str, rssi: int, reading: Reading) -> Advertisement:
    """What a band would broadcast. As a band does, it leaves out events older than REPEAT_S."""
    battery, count = reading.battery_percent, reading.count
    fields = [_NO_BATTERY if battery is None else _within("battery_percent", battery, 100)]
    if count:
        fields.append(_within("movement", count.movement, _MOST_MOVEMENT))
        fields.append(_within("age_s", count.age_s, _NO_AGE - 1))
    else:
        fields += [0, _NO_AGE]
    for event in reading.fall, reading.call:
        if event and event.age_s <= REPEAT_S:
            fields += [
                _within("number", event.number, 255),
                _within("age_s", event.age_s, REPEAT_S),
            ]
        else:
            fields += [0, _NO_AGE]
    return Advertisement(address, rssi, {_COMPANY: _LAYOUT.pack(_MARK, _VERSION, *fields)})


def _within(name: str, value: int, most: int) -> int:
    if not isinstance(value, int) or not 0 <= value <= most:
        raise ValueError(f"{name} must be a whole number from 0 to {most}, not {value!r}")
    return value
