"""Where a table begins, what separates its cells, and which column is which."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from motion._errors import LogError

_HEAD_BYTES = 64_000
_DELIMITERS = ",;\t| "
_EXPECTED = "time,x,y,z for acceleration, or time,movement_count for RockBand counts"
_WITHOUT_HEADER = {2: ["time", "count"], 3: ["x", "y", "z"], 4: ["time", "x", "y", "z"]}

_VALUE = re.compile(r"[-+]?[\d.,]*\d\.?(e[-+]?\d+)?|\d+[-/.]\d+[-/.]\d+[T ][\d:.,+\-Z ]+", re.I)
_TIME_WORDS = {"time", "timestamp", "datetime", "t", "ts", "seconds", "elapsed"}
_OTHER_SENSORS = re.compile(r"gyr|mag|grav|rot|orient|angle")
_US_PER_UNIT = {"ms": 1e3, "millis": 1e3, "milliseconds": 1e3, "us": 1.0, "ns": 1e-3}


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int
    first_byte: int
    width: int
    # "time", "date", "x", "y", "z" or "count", and the place of that column.
    columns: dict[str, int]
    # The unit of an elapsed time, which the header may give.
    elapsed_unit_us: float = 1e6


def find_layout(data: bytes) -> Layout:
    head = data[:_HEAD_BYTES]
    if b"ActiGraph" in head[:200] and re.search(rb"Epoch Period[^\n]* 00:(?!00:00)\d\d:", head):
        raise LogError(
            "This file holds ActiGraph counts for each epoch, not acceleration. "
            "Export the raw acceleration instead."
        )
    lines = list(_filled_lines(head))
    for place, (number, byte, text) in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = _cells(text, delimiter)
            if columns := _named_columns(cells, number):
                if place + 1 == len(lines):
                    raise LogError("There are column names but no rows below them.", line=number)
                number, byte, text = lines[place + 1]
                row = _cells(text, delimiter)
                # Some devices end each row, but not the header, with a delimiter, or the reverse.
                width = len(row) if _filled(row) <= _filled(cells) <= len(row) else len(cells)
                time_words = _words(cells[columns["time"]]) if "time" in columns else []
                unit_us = next((_US_PER_UNIT[w] for w in time_words if w in _US_PER_UNIT), 1e6)
                return Layout(delimiter, number, byte, width, columns, unit_us)
            values = cells[: _filled(cells)]
            if len(values) > 1 and all(_VALUE.fullmatch(value) for value in values):
                above = lines[place - 1] if place else None
                if above and _filled(_cells(above[2], delimiter)) == len(values):
                    raise _unknown_columns(above)
                if len(values) not in _WITHOUT_HEADER:
                    cause = f"There are {len(values)} columns and no names. Expected {_EXPECTED}."
                    raise LogError(cause, line=number)
                columns = {role: i for i, role in enumerate(_WITHOUT_HEADER[len(values)])}
                return Layout(delimiter, number, byte, len(cells), columns)
    raise _unknown_columns(lines[0]) if lines else LogError("The file has no values.")


def _unknown_columns(line: tuple[int, int, str]) -> LogError:
    number, _, text = line
    return LogError(f"The columns “{text[:80]}” are not known. Expected {_EXPECTED}.", line=number)


def _filled_lines(head: bytes) -> Iterator[tuple[int, int, str]]:
    byte = 0
    for number, line in enumerate(head.split(b"\n"), start=1):
        if line.strip(_DELIMITERS.encode() + b'"'):
            yield number, byte, line.decode(errors="replace").replace("\x00", "")
        byte += len(line) + 1


def _cells(text: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter), [])]


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _role(name: str) -> str | None:
    words = _words(name)
    if "".join(words) in {"movementcount", "movementcounts"}:
        return "count"
    if _TIME_WORDS.intersection(words) and "zone" not in words:
        return "time"
    if words == ["date"]:
        return "date"
    if _OTHER_SENSORS.search(name.lower()):
        return None
    axes = [word[-1] for word in words if re.fullmatch(r"(a|acc|accel)?[xyz]", word)]
    return axes[0] if len(axes) == 1 else None


def _named_columns(names: list[str], line: int) -> dict[str, int] | None:
    places: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        if role := _role(name):
            places.setdefault(role, []).append(place)
    if "date" in places and "time" not in places:
        places["time"] = places.pop("date")
    values = ["x", "y", "z"] if {"x", "y", "z"} <= places.keys() else ["count"]
    if values == ["count"] and not {"time", "count"} <= places.keys():
        return None
    for role in values:
        if len(places[role]) > 1:
            rivals = " and ".join(f"“{names[place]}”" for place in places[role])
            raise LogError(f"{rivals} could each be {role}. Keep only one of them.", line=line)
    return {role: places[role][0] for role in ("time", "date", *values) if role in places}
