"""Finding the log among the files of an archive, or the sheets of a workbook."""

import re
from collections.abc import Iterator
from typing import NamedTuple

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
_OTHER_SENSOR = re.compile(r"gyro|magnet|orientation|gravity|rotation")
_SLIGHT_SHARE = 0.02
_LONGEST_NOTE_BYTES = 1000


class _Trial(NamedTuple):
    member: Member
    names: list[str]
    fault: LogError | None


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
    """If none can be read, the largest, whose refusal then says why."""
    own = [member for member in members if not _is_other_sensor(member)]
    if own and not _is_slight(max(own, key=lambda member: member.size), members):
        members = own
    if len(members) == 1:
        return members
    trials = [_try(member, reading, packing) for member in members]
    trials = [trial for trial in trials if not isinstance(trial.fault, NoLog)]
    if not trials:
        raise LogError(f"The {whole} holds no log, only {listed(members)}.")
    tables = [trial.member for trial in trials]
    largest = max(trials, key=lambda trial: trial.member.size)
    sound = [trial for trial in trials if not trial.fault]
    # A slight table with other columns is a summary, though it may well read as a log.
    logs = [t.member for t in sound if t.names == largest.names or not _is_slight(t.member, tables)]
    if not logs:
        return [largest.member]
    missed = [t.member for t in trials if not t.fault or _could_be_log(t.member, logs)]
    if missed := [member for member in missed if member not in logs]:
        reading.warnings.append(f"Left out of the {whole}, as no readable log: {listed(missed)}.")
    return logs


def _is_slight(member: Member, beside: list[Member]) -> bool:
    return member.size < _SLIGHT_SHARE * max((other.size for other in beside), default=0)


def _could_be_log(member: Member, logs: list[Member]) -> bool:
    return member.size > _LONGEST_NOTE_BYTES and not _is_slight(member, logs)


def _is_other_sensor(member: Member) -> bool:
    name = member.path.name.lower()
    return "linear" in name or (bool(_OTHER_SENSOR.search(name)) and "acc" not in name)


def _try(member: Member, reading: Reading, packing: Packing) -> _Trial:
    """Of its first rows."""
    trial, fault = Reading(reading.options), None
    try:
        next(packing.read(member.open(trial), trial), None)
    except PastLimit:
        raise
    except LogError as error:
        fault = error.with_traceback(None)
    return _Trial(member, trial.preview.names if trial.preview else [], fault)
