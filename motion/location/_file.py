"""A file of sightings, `time,band,receiver,rssi`, as people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from itertools import islice
from typing import IO, Any

import numpy as np
import pyarrow as pa

from motion._errors import LogError
from motion.location._seconds import Seconds, is_rssi, note
from motion.location._stamps import read_seconds
from motion.location._table import Table
from motion.readers._text.lines import line_chunks, with_plain_line_ends

_ROLES = ("time", "band", "receiver", "rssi")
# The words by which each column is known, the surest first.
_WORDS = {
    "time": ("time", "timestamp", "datetime", "heard", "seconds", "t", "ts", "date"),
    "rssi": ("rssi", "dbm", "signal"),
    "receiver": ("receiver", "gateway", "rockbox", "scanner"),
    "band": ("band", "rockband", "beacon", "tag", "mac"),
}
_DELIMITERS = ",;\t| "
_HEAD_LINES = 100
_NO_READING = {"", "nan", "na", "n/a", "#n/a", "null", "none"}


@dataclass(frozen=True)
class SightingFile:
    bands: dict[str, Seconds[str]]
    # Writes a second as the file wrote its times.
    stamp: Callable[[int], str]
    warnings: list[str]


@dataclass(frozen=True)
class _Header:
    delimiter: str
    # 0 for a file with none.
    line: int
    names: list[str]
    columns: dict[str, int]


def read_sightings(source: IO[bytes], zone: tzinfo) -> SightingFile:
    """Bytes that are not UTF-8 stay in the names, as surrogate escapes."""
    text = with_plain_line_ends(b"".join(line_chunks(source))).decode(errors="surrogateescape")
    header, warnings = _find_header(text), list[str]()
    cells: dict[str, list[str]] = {role: [] for role in header.columns}
    lines, shared = [], dict[str, str]()
    for line, row in _rows(text, header, warnings):
        lines.append(line)
        for role, cell in row.items():
            cells[role].append(cell if role == "time" else shared.setdefault(cell, cell))
    if not lines:
        raise LogError("There are no sightings below the column names.", line=header.line or None)
    numeric = cells.keys() - {"band", "receiver"}
    table = Table({role: _column(cells[role]) for role in numeric}, np.array(lines))
    seconds, stamp = read_seconds(table, header.names[header.columns["time"]], zone)
    bands: dict[str, Seconds[str]] = {}
    invalid = []
    columns = lines, seconds.tolist(), cells["band"], cells["receiver"], table.numbers("rssi")
    for line, second, band, receiver, rssi in zip(*columns, strict=True):
        if is_rssi(rssi):
            note(bands.setdefault(band, {}), second, receiver, float(rssi))
        else:
            invalid.append(line)
    if not bands:
        raise LogError("No rssi is a signal strength in dBm, such as -61.", line=invalid[0])
    _warn(warnings, "Rows whose rssi is no signal strength", invalid)
    return SightingFile(bands, stamp, warnings)


def _column(cells: list[str]) -> object:
    texts = [cell if cell.isascii() else _printable(cell) for cell in cells]
    return pa.array(texts, pa.string())


def _printable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _find_header(text: str) -> _Header:
    head = list(islice(io.StringIO(text[:100_000]), _HEAD_LINES))
    for number, line in enumerate(head, start=1):
        for delimiter in _DELIMITERS:
            names: list[str] = next(_reader([line], delimiter), [])
            if columns := _columns(names, number):
                return _Header(delimiter, number, names, columns)
    number, line = next(((n, line) for n, line in enumerate(head, 1) if line.strip()), (1, ""))
    for delimiter in _DELIMITERS:
        cells: list[str] = next(_reader([line], delimiter), [])
        if len(cells) == len(_ROLES) and cells[0][:1].isdigit() and cells[-1].startswith("-"):
            return _Header(delimiter, 0, list(_ROLES), {r: i for i, r in enumerate(_ROLES)})
    shown = _printable(line.strip()[:80])
    raise LogError(
        f"The columns “{shown}” are not known. Expected {','.join(_ROLES)}.", line=number
    )


def _columns(names: list[str], line: int) -> dict[str, int] | None:
    words = [re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", n).lower()) for n in names]
    rivals: dict[str, list[int]] = {}
    for role, known in _WORDS.items():
        taken = {places[0] for places in rivals.values()}
        free = [place for place in range(len(names)) if place not in taken]
        whole = ([place for place in free if words[place] == [word]] for word in known)
        partly = ([place for place in free if word in words[place]] for word in known)
        if not (found := next(filter(None, (*whole, *partly)), None)):
            return None
        rivals[role] = found
    for role, places in rivals.items():
        if len(places) > 1:
            both = _printable(" and ".join(f"“{names[place]}”" for place in places))
            raise LogError(f"{both} could each be {role}. Keep only one of them.", line=line)
    columns = {role: places[0] for role, places in rivals.items()}
    if ["date"] in words and words.index(["date"]) != columns["time"]:
        columns["date"] = words.index(["date"])
    return columns


def _rows(text: str, header: _Header, warnings: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    reader = _reader(islice(io.StringIO(text), header.line, None), header.delimiter)
    width, last_line = max(header.columns.values()) + 1, text.count("\n") + 1
    line, incomplete = header.line, []
    try:
        for cells in reader:
            line, first_line = header.line + reader.line_num, line + 1
            if cells == header.names or not "".join(cells).strip() or _is_comment(cells):
                continue
            if len(cells) < width and first_line == last_line:
                warnings.append(f"The last line, {line}, is cut off.")
            elif len(cells) < width or any(cells[len(header.names) :]):
                cause = f"Expected {len(header.names)} values but found {len(cells)}."
                raise LogError(cause, line=first_line)
            else:
                row = {role: cells[place].strip() for role, place in header.columns.items()}
                if all(row.values()) and row["rssi"].lower() not in _NO_READING:
                    yield first_line, row
                else:
                    incomplete.append(first_line)
    except csv.Error as error:
        cause = "A value is far too long, or a quotation mark is not closed."
        raise LogError(cause, line=line + 1) from error
    _warn(warnings, "Rows with a value missing", incomplete)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _warn(warnings: list[str], which: str, lines: list[int]) -> None:
    if lines:
        warnings.append(f"{which} were left out: {len(lines):,}, the first on line {lines[0]}.")
