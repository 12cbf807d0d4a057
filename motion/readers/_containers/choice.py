"""Finding the log among the files of an archive, or the sheets of a workbook."""

import re
from collections.abc import Iterator

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._containers.members import Member, listed
from motion.readers._containers.parts import read_parts
from motion.readers._containers.phyphox import is_phyphox, read_phyphox
from motion.readers._containers.sensor_logger import is_sensor_logger, read_sensor_logger
from motion.readers._limits import PastLimit
from motion.readers._packing import Packing, check_file_count
from motion.readers._signatures import NoLog

_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|~\$|Thumbs\.db$|desktop\.ini$)|/$", re.I)
_ABOUT = re.compile(
    r"(^|/)(read.?me|licen[cs]e|notes?|about|info|meta.?data|manifest)(\.\w+)?$"
    r"|\.(md|pdf|docx?|html?|png|jpe?g|heic|gif|mp[34]|m4a|wav|caf)$",
    re.I,
)
_OTHER_SENSOR = re.compile(r"gyro|magnet|orientation|gravity|linear|rotation", re.I)
# A failed table that is this small beside the log is a note, and no part of the recording.
_NOTE_SHARE = 0.02


def read_members(
    members: list[Member], reading: Reading, packing: Packing, *, whole: str
) -> Iterator[Block]:
    """`whole` is what holds them, for messages."""
    members = [m for m in members if m.size and not _LITTER.search(m.name.replace("\\", "/"))]
    if not members:
        raise LogError(f"The {whole} is empty.")
    likely = [member for member in members if not _ABOUT.search(str(member.path))]
    check_file_count(len(likely or members))
    if is_sensor_logger(likely, reading):
        return read_sensor_logger(likely, reading, packing)
    if is_phyphox(likely, reading):
        return read_phyphox(likely, reading, packing)
    if len(members) == 1:
        return packing.read(members[0].open(reading), reading)
    logs = _logs_among(_without_copies(likely or members), reading, packing, whole)
    if len(logs) == 1:
        return logs[0].blocks(reading, packing)
    return read_parts(logs, reading, packing, whole)


def _without_copies(members: list[Member]) -> list[Member]:
    return list({(m.size, m.checksum or n): m for n, m in enumerate(members)}.values())


def _logs_among(
    members: list[Member], reading: Reading, packing: Packing, whole: str
) -> list[Member]:
    if len(members) == 1:
        return members
    faults = [(member, _fault_of(member, reading, packing)) for member in members]
    logs = [member for member, fault in faults if not fault]
    failed = [member for member, fault in faults if fault and not isinstance(fault, NoLog)]
    if not logs and not failed:
        raise LogError(f"The {whole} holds no log, only {listed(members)}.")
    largest = max(logs + failed, key=lambda member: member.size)
    # A small table of numbers must not be read in place of a log that needs its columns named.
    if sum(log.size for log in logs) < _NOTE_SHARE * largest.size:
        logs = [log for log in logs if _names_its_columns(log, reading)]
    if not logs:
        return [largest]
    if any(not _is_other_sensor(log) for log in logs):
        logs = [log for log in logs if not _is_other_sensor(log)]
    least = _NOTE_SHARE * max(log.size for log in logs)
    if missed := [m for m in failed if m.size > max(least, 1000) and not _is_other_sensor(m)]:
        reading.warnings.append(f"Left out of the {whole}, as no readable log: {listed(missed)}.")
    return logs


def _is_other_sensor(member: Member) -> bool:
    name = member.path.name
    return bool(_OTHER_SENSOR.search(name)) and not re.search(r"with.?gravity", name, re.I)


def _names_its_columns(member: Member, reading: Reading) -> bool:
    lines = member.first_lines(reading)
    return any(re.search(r"x.*y|y.*x|movement.?count", line, re.I) for line in lines)


def _fault_of(member: Member, reading: Reading, packing: Packing) -> LogError | None:
    """Of its first rows."""
    trial = Reading(reading.options)
    try:
        next(packing.read(member.open(trial), trial), None)
    except PastLimit:
        raise
    except LogError as error:
        return error.with_traceback(None)
    return None
