"""The HTTP push of the Sensor Logger app, as its PUSHING.md and UNITS.md describe it.

iOS and Android differ in the sign of all three axes, for acceleration and gravity alike. The
detectors do not depend on it, so it is left as it is.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from streaming.formats._message import ONE_G_M_S2, Message, Refused, Row, are_numbers, percent_of
from streaming.models import Chunk, Source

_WRIST, _TOTAL, _UNCALIBRATED = "wrist motion", "totalacceleration", "accelerometeruncalibrated"
_LINEAR, _GRAVITY = "accelerometer", "gravity"
_WRIST_FIELDS = [f"{part}{axis}" for part in ("acceleration", "gravity") for axis in "XYZ"]
# The best first. The watch's and the phone's are never used together.
_SOURCES = {
    Source.WATCH.value: {_WRIST},
    Source.TOTAL.value: {_TOTAL},
    Source.SUM.value: {_LINEAR, _GRAVITY},
    Source.UNCALIBRATED.value: {_UNCALIBRATED},
}

# A sensor's readings, each with its place in the payload.
_Readings = list[tuple[int, dict[str, Any]]]


def read_sensor_logger(post: dict[str, Any], in_use: str, one_g: float) -> Message:
    """Keeps to the source `in_use`, and its `one_g`, unless the post offers a better one."""
    if not isinstance(post.get("payload"), list):
        raise Refused(_("There is no “payload” list, so this is not a push from Sensor Logger."))
    message, sensors = Message(), defaultdict[str, _Readings](list)
    for place, reading in enumerate(post["payload"]):
        if isinstance(reading, dict) and isinstance(reading.get("name"), str):
            sensors[reading["name"]].append((place, reading))
        else:
            message.rejected[place] = _("It is not a reading with a name.")
    message.is_test = "test" in sensors
    message.source = source = _best_source(set(sensors), in_use)
    for _place, reading in sensors["battery"]:
        message.battery_percent = percent_of(_values(reading).get("batteryLevel"), 1)

    def rows(sensor: str) -> list[Row]:
        return list(_rows(sensors[sensor], list("xyz"), message))

    if source == Source.WATCH:
        message.add(Chunk.Kind.TOTAL, list(_wrist_rows(sensors[_WRIST], message)), 1)
    elif source == Source.TOTAL:
        message.add(Chunk.Kind.TOTAL, rows(_TOTAL), ONE_G_M_S2)
    elif source == Source.SUM:
        message.add(Chunk.Kind.LINEAR, rows(_LINEAR), ONE_G_M_S2, may_be_zero=True)
        message.add(Chunk.Kind.GRAVITY, rows(_GRAVITY), ONE_G_M_S2)
    elif source == Source.UNCALIBRATED:
        raw = rows(_UNCALIBRATED)
        # Told once, since during a fall one unit can pass for the other.
        message.one_g = one_g if source == in_use else _one_g(_usual_size(raw))
        message.add(Chunk.Kind.TOTAL, raw, message.one_g)
    return message


def _best_source(sensors: set[str], in_use: str) -> str:
    offered = (name for name, needed in _SOURCES.items() if name == in_use or needed <= sensors)
    # The other half of the sum may come in the next post.
    return next(offered, Source.SUM.value if sensors & _SOURCES[Source.SUM] else "")


def _values(reading: dict[str, Any]) -> dict[str, Any]:
    values = reading.get("values")
    return values if isinstance(values, dict) else reading


def _rows(readings: _Readings, fields: list[str], message: Message) -> Iterator[Row]:
    for place, reading in readings:
        numbers: list[Any] = [reading.get("time"), *map(_values(reading).get, fields)]
        if are_numbers(numbers):
            yield place, numbers[0] / 1000, *numbers[1:]
        else:
            message.rejected[place] = _("It needs numbers for time, %s.") % ", ".join(fields)


def _wrist_rows(readings: _Readings, message: Message) -> Iterator[Row]:
    """In g. The app sends g or m/s², by a setting, and the length of gravity tells which."""
    for place, time_us, x, y, z, *gravity in _rows(readings, _WRIST_FIELDS, message):
        one_g = _one_g(size := math.hypot(*gravity))
        if 0.5 < size / one_g < 2:
            total = (own + down for own, down in zip((x, y, z), gravity, strict=True))
            yield place, time_us, *(value / one_g for value in total)
        else:
            message.rejected[int(place)] = _("The watch sent no gravity with its wrist motion.")


def _usual_size(rows: list[Row]) -> float:
    sizes = (math.hypot(*row[2:]) for row in rows)
    return statistics.median([size for size in sizes if 0 < size < math.inf] or [1])


def _one_g(gravity: float) -> float:
    return ONE_G_M_S2 if gravity > math.sqrt(ONE_G_M_S2) else 1.0
