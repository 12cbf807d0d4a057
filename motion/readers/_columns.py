"""Which column of a table is which, from its name and its first cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median, mode

from motion._errors import LogError, MissingDetail, Preview
from motion.readers._blocks import Reading, Stamps
from motion.readers._headings import AXES, Heading, heading_of
from motion.readers._stamps import kind_of

Rows = Sequence[Sequence[str]]

_EXPECTED = "time,x,y,z for acceleration, or time,movement_count for RockBand counts"
_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,'\s\u2019]*(e[-+]?\d+)?", re.I)
_ACCELEROMETER = re.compile(r"acc", re.I)
_NOT_TOTAL = re.compile(r"lin|user", re.I)
_LEAST_UNIX_TIME = 1e8
_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_CELL = 8, 60, 60


@dataclass(frozen=True)
class Columns:
    # By role: those of COLUMN_ROLES, "gravity_x" and so on, and "sensor".
    places: dict[str, int]
    stamps: Stamps
    # Where rows of several sensors are mixed, the accelerometer's name in the sensor column.
    sensor: str = ""

    @property
    def value_roles(self) -> list[str]:
        return [role for role in self.places if role not in ("time", "date", "sensor")]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not kind_of(cell)


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or kind_of(cell))


def names_values(names: Sequence[str]) -> bool:
    """Whether these are the headings of a log."""
    roles = {heading_of(name).role for name in names}
    return roles >= set(AXES) or "movement_count" in roles


def choose_columns(names: Sequence[str], rows: Rows, reading: Reading) -> Columns:
    """`names` are empty where there is no header. `rows` are the first hundred or so."""
    width = len(names) or max(map(len, rows), default=0)
    cells = [[row[n] for row in rows if n < len(row) and row[n]] for n in range(width)]
    shown = [[c[:_PREVIEW_CELL] for c in row[:_PREVIEW_COLUMNS]] for row in [names, *rows]]
    reading.preview = Preview(shown[0], shown[1 : _PREVIEW_ROWS + 1])
    headings = [heading_of(name) for name in names or [""] * width]
    if reading.options.columns:
        places = _stated(reading.options.columns, names, width)
    elif names:
        values = _named_values(names, headings, cells)
        places = _time_places(headings, cells, set(values.values())) | values
        if "movement_count" in places and "time" not in places:
            raise _unknown(names)
    else:
        places = _unnamed(cells, reading.warnings)
    if "x" in places:
        reading.named_units = headings[places["x"]].units
    if "time" in places:
        reading.time_unit_us = reading.time_unit_us or headings[places["time"]].time_unit_us
    sensor = _sensor(headings, cells, places)
    _check_one_band(names, headings, cells)
    return Columns(places, _stamps_in(places, cells), sensor)


def _stated(stated: Mapping[str, str | int], names: Sequence[str], width: int) -> dict[str, int]:
    known = [name.casefold() for name in names]
    places = {}
    for role in sorted(stated):
        column = str(stated[role]).strip()
        if isinstance(stated[role], str) and column.casefold() in known:
            places[role] = known.index(column.casefold())
        elif column.isdecimal() and len(column) < 9 and 1 <= int(column) <= width:
            places[role] = int(column) - 1
        else:
            cause = f"There is no column “{column[:40]}”. Say which column is {role}."
            raise MissingDetail(cause, detail="columns")
    return places


def _named_values(names: Sequence[str], headings: list[Heading], cells: Rows) -> dict[str, int]:
    places: dict[str, int] = {}
    roles = {heading.role for heading in headings}
    if "epoch_count" in roles and not roles & {"movement_count", *AXES}:
        raise LogError(
            "This file holds a vendor's activity counts for each epoch, which are neither "
            "acceleration nor RockBand counts. Export the raw acceleration instead."
        )
    for role in AXES if roles >= set(AXES) else ["movement_count"]:
        rivals = [n for n, heading in enumerate(headings) if heading.role == role]
        if not rivals:
            raise _unknown(names)
        best = max(headings[n].rank for n in rivals)
        rivals = [n for n in rivals if headings[n].rank == best]
        if len(rivals) > 1:
            listed = " and ".join(f"“{names[n][:40]}”" for n in rivals[:3])
            cause = f"{listed} could each be {role}. Say which columns to read."
            raise MissingDetail(cause, detail="columns")
        places[role] = rivals[0]
    gravity = {h.role: n for n, h in enumerate(headings) if h.role.startswith("gravity_")}
    if "x" in places and len(gravity) == len(AXES):
        places |= dict(sorted(gravity.items()))
    return places


def _unknown(names: Sequence[str]) -> MissingDetail:
    listed = ", ".join(names)[:80]
    cause = f"The columns “{listed}” are not known. Expected {_EXPECTED}. Say which is which."
    return MissingDetail(cause, detail="columns")


def _time_places(headings: list[Heading], cells: Rows, taken: set[int]) -> dict[str, int]:
    free = [n for n in range(len(cells)) if n not in taken and headings[n].role != "device"]
    dates = [n for n in free if _are_dates(cells[n])]
    merits = {n: _merit_as_time(headings[n], cells[n], bool(dates)) for n in free}
    best = max(free, key=lambda n: merits[n], default=None)
    if best is None or not merits[best][0]:
        return {}
    if dates and _kind(cells[best]) == Stamps.OF_DAY:
        return {"time": best, "date": dates[0]}
    return {"time": best}


def _merit_as_time(heading: Heading, cells: Sequence[str], has_date: bool) -> tuple[int, bool, int]:
    """A clock outranks elapsed time, a named column an unnamed one, and then the finer one wins."""
    is_named, kind, numbers = heading.role == "time", _kind(cells), _numbers(cells)
    if _are_dates(cells):
        merit = 1 if heading.role in ("time", "date") else 0
    elif kind == Stamps.DATED or (kind == Stamps.OF_DAY and has_date):
        merit = 5
    elif kind:
        merit = 3 if is_named or _varies(cells) else 0
    elif numbers and median(numbers) >= _LEAST_UNIX_TIME and _varies(cells):
        merit = 5 if is_named or (_is_in_order(numbers) and not _counts_rows(numbers)) else 0
    elif is_named or heading.role == "date":
        merit = 4 if _varies(cells) else 2
    else:
        merit = int(len(numbers) > 5 and _is_rising(numbers) and not _counts_rows(numbers))
    return merit, is_named, len(set(cells))


def _unnamed(cells: Rows, warnings: list[str]) -> dict[str, int]:
    filled = [n for n, column in enumerate(cells) if column]
    blank = [heading_of("")] * len(cells)
    places = _time_places(blank, cells, set()) if len(filled) != len(AXES) else {}
    if not places and (len(filled) in (2, 4) or _kind(cells[0])):
        first = _numbers(cells[0])
        if len(filled) == 2 or not first or _is_in_order(first):
            places = {"time": 0} if _kind(cells[0]) else {"time": filled[0]}
            if _are_dates(cells[0]) and _kind(cells[1]) == Stamps.OF_DAY:
                places = {"date": 0, "time": 1}
    rest = [n for n in filled if n not in places.values() and _numbers(cells[n])]
    if len(rest) > len(AXES):
        rest = [n for n in rest if not _counts_rows(_numbers(cells[n]))]
    if len(rest) == 1 and places:
        return places | {"movement_count": rest[0]}
    if len(rest) > len(AXES) and places.get("time") == rest[0] - 1:
        rest = rest[: len(AXES)]  # as loggers write them, before light or temperature
        warnings.append(
            f"The columns have no names. Columns {rest[0] + 1} to {rest[-1] + 1} were read as "
            "x, y and z."
        )
    if len(rest) != len(AXES):
        cause = f"There are {len(cells)} columns and no names. Say which is which."
        raise MissingDetail(cause, detail="columns")
    return places | dict(zip(AXES, rest, strict=True))


def _stamps_in(places: dict[str, int], cells: Rows) -> Stamps:
    if "time" not in places:
        return Stamps.ROW
    if "date" in places:
        return Stamps.DATED
    times = cells[places["time"]]
    return _kind(times) or (Stamps.NUMBER if _numbers(times) else Stamps.DATED)


def _sensor(headings: list[Heading], cells: Rows, places: dict[str, int]) -> str:
    for place, heading in enumerate(headings):
        if heading.role == "sensor" and place not in places.values():
            named = sorted({cell for cell in cells[place] if _ACCELEROMETER.search(cell)})
            if named := [name for name in named if not _NOT_TOTAL.search(name)]:
                places["sensor"] = place
                return max(named, key=lambda name: "total" in name.lower())
    return ""


def _check_one_band(names: Sequence[str], headings: list[Heading], cells: Rows) -> None:
    for name, heading, column in zip(names, headings, cells, strict=False):
        if heading.role == "device" and 1 < len(set(column)) <= len(column) / 2:
            raise LogError(
                f"The column “{name[:40]}” shows rows of several bands or people. "
                "Put each in a file of its own."
            )


def _kind(cells: Sequence[str]) -> Stamps | None:
    return mode(map(kind_of, cells)) if cells else None


def _are_dates(cells: Sequence[str]) -> bool:
    """With no time of day, other than the midnight that a spreadsheet adds."""
    times = (
        re.search(r"(\d+[:.]\d\d[:.]\d\d(?!\d)|\d+:\d\d|[T_]\d{4})[\d:.]*", c[8:]) for c in cells
    )
    return _kind(cells) == Stamps.DATED and not any(t and t[0].strip("0:.T_") for t in times)


def _numbers(cells: Sequence[str]) -> list[float]:
    """Near enough to tell what a column holds. Empty unless most cells are numbers."""
    plain = (
        re.sub(r"[^-+\d.e]|[.](?=.*[.])", "", c.lower().replace(",", "."))
        for c in cells
        if is_number(c)
    )
    numbers = [float(cell) for cell in plain]
    return numbers if 2 * len(numbers) > len(cells) else []


def _varies(cells: Sequence[str]) -> bool:
    return len(set(cells)) > 1


def _is_rising(numbers: list[float]) -> bool:
    return sum(b > a for a, b in pairwise(numbers)) >= 0.95 * (len(numbers) - 1)


def _is_in_order(numbers: list[float]) -> bool:
    ups, downs = (sum(s * a < s * b for a, b in pairwise(numbers)) for s in (1, -1))
    return min(ups, downs) <= 0.2 * (ups + downs)


def _counts_rows(numbers: list[float]) -> bool:
    return len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers)) and numbers[0] < 2
