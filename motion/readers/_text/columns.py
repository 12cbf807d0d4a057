"""Which column of a table is which, from its name and its first cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from motion._errors import LogError, MissingDetail, Preview
from motion.readers._blocks import Reading, Stamps
from motion.readers._text.contents import (
    Texts,
    kind_in,
    numbers_in,
    time_places,
)
from motion.readers._text.contents import is_number as is_number
from motion.readers._text.headings import AXES, LINEAR, TOTAL, Heading, heading_of
from motion.readers._text.unnamed import unnamed_places

_EXPECTED = "time,x,y,z for acceleration, or time,movement_count for RockBand counts"
_ACCELEROMETER = re.compile(r"accel|acc(?![a-z])", re.I)
_NOT_TOTAL = re.compile(r"lin|user", re.I)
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


def names_values(names: Sequence[str]) -> bool:
    """Whether these are the headings of a log."""
    roles = {heading_of(name).role for name in names}
    return roles >= set(AXES) or "movement_count" in roles


def choose_columns(names: Sequence[str], rows: Texts, reading: Reading) -> Columns:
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
        places = time_places(headings, cells, set(values.values())) | values
        if "movement_count" in places and "time" not in places:
            raise _unknown(names)
        _check_whole_time(headings, cells, places)
    else:
        places = unnamed_places(cells, reading.warnings)
    if "x" in places:
        reading.named_units = headings[places["x"]].units
    if "time" in places:
        reading.time_unit_us = reading.time_unit_us or headings[places["time"]].time_unit_us
        reading.zone = reading.zone or headings[places["time"]].zone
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
    if len(set(places.values())) < len(places):
        raise MissingDetail("One column cannot hold two things.", detail="columns")
    return places


def _named_values(names: Sequence[str], headings: list[Heading], cells: Texts) -> dict[str, int]:
    places: dict[str, int] = {}
    roles = {heading.role for heading in headings}
    if not roles & {"movement_count", *AXES}:
        axes = [n for n, heading in enumerate(headings) if heading.role == "some_axis"]
        if len(axes) == len(AXES):
            return dict(zip(AXES, axes, strict=True))
        _check_no_epochs(names, headings, cells)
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
    _check_one_sensor(names, headings, list(places.values()))
    gravity = {h.role: n for n, h in enumerate(headings) if h.role.startswith("gravity_")}
    if "x" in places and len(gravity) == len(AXES) and _may_lack_gravity(headings, places["x"]):
        places |= dict(sorted(gravity.items()))
    return places


def _check_one_sensor(names: Sequence[str], headings: list[Heading], chosen: list[int]) -> None:
    """Where one sensor lacks an axis, that of another must not stand in."""
    passed_over = {h.rank for n, h in enumerate(headings) if h.role in AXES and n not in chosen}
    if passed_over & {headings[n].rank for n in chosen}:
        listed = ", ".join(f"“{names[n][:40]}”" for n in chosen)
        cause = f"{listed} seem to be of different sensors. Say which columns to read."
        raise MissingDetail(cause, detail="columns")


def _may_lack_gravity(headings: list[Heading], place: int) -> bool:
    """Acceleration with no more said of it is the total, if linear acceleration is beside it."""
    rank = headings[place].rank
    has_linear = any(heading.role == "x" and heading.rank == LINEAR for heading in headings)
    return rank == LINEAR or (rank != TOTAL and not has_linear)


def _check_no_epochs(names: Sequence[str], headings: list[Heading], cells: Texts) -> None:
    numbers = [numbers_in(column) for column in cells]
    counted = [n for n, h in enumerate(headings) if h.role == "epoch_count" and numbers[n]]
    if not counted or sum(min(column, default=0) < 0 for column in numbers) > 1:
        return
    if len(counted) == 1 and names[counted[0]].lower().startswith("count"):
        raise MissingDetail(
            f"The column “{names[counted[0]][:40]}” may hold RockBand counts, or a vendor's "
            "activity counts for each epoch, which cannot be used. Say which column is which.",
            detail="columns",
        )
    raise LogError(
        "This file holds a vendor's activity counts for each epoch, which are neither "
        "acceleration nor RockBand counts. Export the raw acceleration instead."
    )


def _check_whole_time(headings: list[Heading], cells: Texts, places: dict[str, int]) -> None:
    """Seconds that begin again with each minute would be read as rows out of order."""
    times = numbers_in(cells[places["time"]]) if "time" in places else []
    if times and max(times) < 1000 and sum(h.role == "clock_part" for h in headings) > 1:
        raise MissingDetail(
            "The hours, minutes and seconds are in columns of their own. Join them into one, or "
            "name only the columns of x, y and z and give the rate and the start.",
            detail="columns",
        )


def _unknown(names: Sequence[str]) -> MissingDetail:
    listed, roles = ", ".join(names)[:80], {heading_of(name).role for name in names}
    cause = f"The columns “{listed}” are not known."
    lacking = ["time"] if "movement_count" in roles else [a for a in AXES if a not in roles]
    if len(lacking) == 1:
        cause = f"None of the columns “{listed}” is known as {lacking[0]}."
    cause += f" Expected {_EXPECTED}. Say which is which."
    return MissingDetail(cause, detail="columns")


def _stamps_in(places: dict[str, int], cells: Texts) -> Stamps:
    if "time" not in places:
        return Stamps.ROW
    if "date" in places:
        return Stamps.DATED
    times = cells[places["time"]]
    return kind_in(times) or (Stamps.NUMBER if numbers_in(times) else Stamps.DATED)


def _sensor(headings: list[Heading], cells: Texts, places: dict[str, int]) -> str:
    for place, heading in enumerate(headings):
        if heading.role == "sensor" and place not in places.values():
            named = sorted({cell for cell in cells[place] if _ACCELEROMETER.search(cell)})
            if named := [name for name in named if not _NOT_TOTAL.search(name)]:
                places["sensor"] = place
                return max(named, key=lambda name: "total" in name.lower())
    return ""


def _check_one_band(names: Sequence[str], headings: list[Heading], cells: Texts) -> None:
    for name, heading, column in zip(names, headings, cells, strict=False):
        if heading.role == "device" and 1 < len(set(column)) <= len(column) / 2:
            raise LogError(
                f"The column “{name[:40]}” shows rows of several bands or people. "
                "Put each in a file of its own."
            )
