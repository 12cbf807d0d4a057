"""How a text file lays out its table, from its first lines."""

import re
from dataclasses import dataclass
from itertools import pairwise

from motion._errors import LogError, MissingDetail
from motion.readers._blocks import Reading, Stamps
from motion.readers._text.columns import Columns, choose_columns
from motion.readers._text.contents import (
    are_dates,
    commonest,
    counts_rows,
    is_value,
    kind_in,
    numbers_in,
)
from motion.readers._text.header import cells_of, filled, find_table, first_lines
from motion.readers._text.headings import heading_of
from motion.readers._text.vendors import Vendor, read_preamble

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Layout:
    delimiter: str
    # Of the first row. Lines count from 1.
    first_line: int
    first_byte: int
    width: int
    columns: Columns
    # The lines above the first row, which come again where exports were joined.
    preamble: list[str]
    sample: list[list[str]]
    vendor: Vendor


def find_layout(chunk: bytes, reading: Reading) -> Layout:
    lines = first_lines(chunk)
    if not lines:
        raise LogError("The file has no values.")
    vendor = read_preamble([line.text for line in lines[:100]], reading)
    delimiter, first, names = find_table(lines, vendor.header_lines)
    rows = [cells_of(line.text, delimiter) for line in lines[first : first + _SAMPLE_ROWS]]
    if delimiter == "," and not reading.options.columns:
        _check_commas(rows, len(names), lines[first].number)
    names, width = vendor.names(_fitted(names, rows), rows), commonest(map(len, rows))
    is_short = 0 < len(names) < commonest(_numbered(row) for row in rows)
    names += [""] * (width - len(names) if names else 0)
    columns = choose_columns(names, rows, reading)
    if is_short and not reading.options.columns:
        cause = "The rows have more values than the header has names. Say which column is which."
        raise MissingDetail(cause, detail="columns", line=lines[first].number)
    width = max(width, max(columns.places.values()) + 1)
    above = [line.text.strip() for line in lines[:first]]
    number, byte, _ = lines[first]
    return Layout(delimiter, number, byte, width, columns, above, rows, vendor)


def _fitted(names: list[str], rows: list[list[str]]) -> list[str]:
    """With a name for R's row numbers, or for a date that the delimiter parts from its time."""
    names = names[: filled(names)]
    columns = list(zip(*(row for row in rows if filled(row) == len(names) + 1), strict=False))
    if not names or not columns or 2 * len(columns[0]) <= len(rows):
        return names
    for place, (dates, times) in enumerate(pairwise(columns)):
        if are_dates(dates) and kind_in(times) == Stamps.OF_DAY:
            is_named = heading_of(names[min(place + 1, len(names) - 1)]).role == "time"
            if not is_named or place == len(names) - 1:
                return [*names[:place], "date", "time", *names[place + 1 :]]
    is_numbered = counts_rows(numbers_in(columns[0])) and heading_of(names[0]).role != "index"
    return ["row", *names] if is_numbered else names


def _check_commas(rows: list[list[str]], named: int, line: int) -> None:
    """Decimal commas between commas make two whole numbers of each value, such as -0 and 012."""
    rows = [row[1:] for row in rows if len(row) > max(named, 5)]
    cells = [cell for row in rows for cell in row]
    if any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in cells):
        return
    if sum(bool(re.fullmatch(r"-0|0\d+", cell)) for cell in cells) > len(rows) / 10 + 1:
        cause = (
            "Commas both part the values and mark their decimals. "
            "Export the log with decimal points, or with semicolons between the values."
        )
        raise LogError(cause, line=line)


def _numbered(cells: list[str]) -> int:
    """The number of cells up to the last that holds a number."""
    return next((place for place in range(len(cells), 0, -1) if is_value(cells[place - 1])), 0)
