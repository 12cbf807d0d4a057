"""Where the table of a text file begins, and what separates its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import mode
from typing import NamedTuple

from motion._errors import LogError
from motion.readers._blocks import Reading
from motion.readers._columns import Columns, choose_columns, is_value, names_values
from motion.readers._vendors import read_preamble

_HEAD_BYTES = 64_000
# A comma comes after the others, since it may be the decimal mark between them.
_DELIMITERS = "\t;|, "
_SAMPLE_ROWS = 200
_ROWS_TO_BE_SURE = 10
_MOST_HEADER_LINES = 3
_NO_VALUE = re.compile(r"nan?|n/a|null|none|#n/a|-", re.I)
_DATE_THEN_TIME = re.compile(r"(\d[-/.]\d\d?[-/.]\d{2,4}) +(?=\d\d?:)")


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


class _Line(NamedTuple):
    number: int
    byte: int
    text: str


def find_layout(chunk: bytes, reading: Reading) -> Layout:
    lines = list(_filled_lines(chunk))
    if not lines:
        raise LogError("The file has no values.")
    vendor_names = read_preamble([line.text for line in lines[:100]], reading)
    delimiter, first, names = _find_table(lines)
    rows = [cells_of(line.text, delimiter) for line in lines[first : first + _SAMPLE_ROWS]]
    width = mode(map(len, rows))
    if names and mode(map(_filled, rows)) > len(names):
        width = len(names)  # so that the rows are refused, not read from the wrong columns
    columns = choose_columns(names or vendor_names[:width], rows, reading)
    width = max(width, max(columns.places.values()) + 1)
    above = [line.text.strip() for line in lines[:first]]
    return Layout(delimiter, lines[first].number, lines[first].byte, width, columns, above, rows)


def cells_of(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(_DATE_THEN_TIME.sub(r"\1T", text).split())
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = text.split(delimiter)
    return [cell.strip().removeprefix("'") for cell in cells]


def _filled_lines(chunk: bytes) -> Iterator[_Line]:
    byte = size = 0
    for number, line in enumerate(re.finditer(rb"([^\r\n]*)(\r*\n|\r|$)", chunk), start=1):
        if line[1].strip(_DELIMITERS.encode() + b'"'):
            yield _Line(number, byte, _decoded(line[1][:_HEAD_BYTES]))
            size += len(line[0])
        if size > _HEAD_BYTES:
            return
        byte = line.end()


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _find_table(lines: list[_Line]) -> tuple[str, int, list[str]]:
    """The delimiter, the first row's place among the lines, and the names above it, if any."""
    for place, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            if delimiter not in line.text:
                continue
            below = [each.text for each in lines[place + 1 : place + 1 + _ROWS_TO_BE_SURE]]
            names = cells_of(line.text.lstrip("#% ") or line.text, delimiter)
            if names_values(names) and _heads(names, below, delimiter):
                if not below:
                    cause = "There are column names but no rows below them."
                    raise LogError(cause, line=line.number)
                more = _more_headings(below, delimiter)
                for row in more:
                    names = [" ".join(both).strip() for both in zip(names, row, strict=False)]
                return delimiter, place + 1 + len(more), names
            if _begins_rows(line.text, below, delimiter):
                above = cells_of(lines[place - 1].text, delimiter) if place else []
                is_header = _filled(above) == _filled(cells_of(line.text, delimiter))
                is_header &= not any(map(is_value, above))
                return delimiter, place, above if is_header else []
    raise LogError(
        f"The columns “{lines[0].text[:80]}” are not known, and no rows of numbers follow them.",
        line=lines[0].number,
    )


def _heads(names: list[str], below: list[str], delimiter: str) -> bool:
    """A title may also speak of x, y and z."""
    if any(names_values(cells_of(text, each)) for text in below[:3] for each in _DELIMITERS[:-1]):
        return False
    widths = [len(cells_of(text, delimiter)) for text in below]
    return not widths or (mode(widths) > 1 and (delimiter != " " or mode(widths) == len(names)))


def _more_headings(below: list[str], delimiter: str) -> list[list[str]]:
    """Such as a row of units."""
    rows = [cells_of(text, delimiter) for text in below[:_MOST_HEADER_LINES]]
    first = next((n for n, row in enumerate(rows) if any(map(is_value, row))), 0)
    return [row + [""] * 1000 for row in rows[:first]]


def _begins_rows(text: str, below: list[str], delimiter: str) -> bool:
    """A title may also hold numbers, but not as many as each line below it."""
    if not _is_row(cells := cells_of(text, delimiter)):
        return False
    rows = [cells_of(each, delimiter) for each in below]
    alike = [_is_row(row) and abs(_filled(row) - _filled(cells)) <= 1 for row in rows]
    return 2 * sum(alike) >= len(rows) and not any(map(names_values, rows))


def _is_row(cells: list[str]) -> bool:
    values = sum(map(is_value, cells))
    words = sum(bool(cell) and not _NO_VALUE.fullmatch(cell) for cell in cells) - values
    return values > max(words, 1)


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)
