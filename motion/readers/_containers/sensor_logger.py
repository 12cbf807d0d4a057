"""Sensor Logger's exports, which have a table for each sensor.

Its "Accelerometer" has gravity removed. Android adds "TotalAcceleration", and iOS only "Gravity".
Uncalibrated values, and an Apple Watch's, are in g or m/s² by a setting, which gravity shows.
"""

from collections.abc import Iterator
from dataclasses import replace

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._containers.gravity import with_gravity
from motion.readers._containers.members import Member, several_logs
from motion.readers._packing import Packing

# The best first. A pair is movement and gravity, which "WristMotion" has in one table.
_WATCH = [
    ("WatchTotalAcceleration",),
    ("WristMotion",),
    ("WatchAccelerometer", "WatchGravity"),
    ("WatchAccelerometerUncalibrated",),
]
_PHONE = [("TotalAcceleration",), ("Accelerometer", "Gravity"), ("AccelerometerUncalibrated",)]
SENSORS = {name for names in _WATCH + _PHONE for name in names}

_COLUMNS = {"time": "time", "x": "x", "y": "y", "z": "z"}
_TELLING = SENSORS | {"Gyroscope", "Orientation", "Magnetometer", "Location"}


def is_sensor_logger(members: list[Member], reading: Reading) -> bool:
    named = (m.first_lines(reading) for m in members if m.path.stem in _TELLING)
    return any("seconds_elapsed" in line for lines in named for line in lines[:1])


def read_sensor_logger(
    members: list[Member], reading: Reading, packing: Packing
) -> Iterator[Block]:
    filled = [m for m in members if m.path.stem in SENSORS and len(m.first_lines(reading)) > 1]
    tables = {member.path.stem: member for member in filled}
    if len({member.path.parent for member in filled}) > 1:
        raise several_logs("Sensor Logger export", filled)
    usable = [names for names in _WATCH + _PHONE if tables.keys() >= set(names)]
    if not usable:
        raise _nothing_usable(bool(tables.keys() & {"Accelerometer", "WatchAccelerometer"}))
    names = usable[0]
    if names in _WATCH and usable[-1] in _PHONE:
        reading.warnings.append("The watch's acceleration was read, and the phone's left out.")
    elif names in _PHONE and "WatchAccelerometer" in tables:
        reading.warnings.append("The watch's acceleration lacks gravity, so the phone's was read.")
    columns = None if names == ("WristMotion",) else _COLUMNS
    reading.options = replace(reading.options, columns=columns)
    blocks = tables[names[0]].blocks(reading, packing)
    if len(names) > 1:
        gravity = tables[names[1]].blocks(Reading(reading.options), packing)
        blocks = with_gravity(blocks, gravity, reading, ticks_per_s=1e9)
    yield from blocks
    reading.format = "Sensor Logger"


def _nothing_usable(has_movement: bool) -> LogError:
    lack = "acceleration only with gravity removed" if has_movement else "no acceleration"
    return LogError(
        f"This Sensor Logger export has {lack}. "
        "Record with both Accelerometer and Gravity switched on."
    )
