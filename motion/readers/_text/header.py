"""Where the table of a text file begins, and what separates its cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from motion._errors import LogError
from motion.readers._text.columns import names_values
from motion.readers._text.contents import commonest, is_value
from motion.readers._text.lines import as_utf8

_HEAD_LINES, _HEAD_BYTES, _LONGEST_HEADER_BYTES = 500, 256_000, 32_000
# A comma comes after the others, since it may be the decimal mark between them.
_DELIMITERS = "\t;|, "
_ROWS_TO_BE_SURE = 10
_MOST_HEADER_LINES, _MOST_DETAILS = 3, 60
_NO_VALUE = re.compile(r"nan?|n/a|null|none|#n/a|-", re.I)


class Line(NamedTuple):
    number: int
    byte: int
    text: str


def first_lines(chunk: bytes) -> list[Line]:
    """Those that hold anything."""
    return list(islice(_filled_lines(chunk), _HEAD_LINES))


def cells_of(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(text.split())
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = text.split(delimiter)
    return [cell.strip().removeprefix("'") for cell in cells]


def _filled_lines(chunk: bytes) -> Iterator[Line]:
    byte = size = 0
    for number, line in enumerate(re.finditer(rb"([^\r\n]*)(\r?\r?\n|\r|$)", chunk), start=1):
        if line[1].strip(_DELIMITERS.encode() + b'"'):
            yield Line(number, byte, as_utf8(line[1][:_LONGEST_HEADER_BYTES]).decode())
            size += len(line[0])
        if size > _HEAD_BYTES:
            return
        byte = line.end()


def find_table(lines: list[Line], skipped: int) -> tuple[str, int, list[str]]:
    """The delimiter, the first row's place among the lines, and the names above it, if any."""
    for place, line in islice(enumerate(lines), skipped, None):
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
                for row in (row for row in more if not names_values(row)):
                    names = [" ".join(both).strip() for both in zip(names, row, strict=False)]
                return delimiter, place + 1 + len(more), names
            if _begins_rows(line.text, below, delimiter) and not _is_detail(
                lines[place:], delimiter
            ):
                row = cells_of(line.text, delimiter)
                if below and [cell for cell in row if cell] == _numbering(filled(row), row):
                    return delimiter, place + 1, []
                above = cells_of(lines[place - 1].text, delimiter) if place else []
                is_header = filled(row) <= filled(above) <= len(row)
                is_header &= not any(map(is_value, above))
                return delimiter, place, above if is_header else []
    raise LogError(
        f"The columns “{lines[0].text[:80]}” are not known, and no rows of numbers follow them.",
        line=lines[0].number,
    )


def _numbering(width: int, row: list[str]) -> list[str]:
    """The header that pandas gives to columns with no names, after that of its index, if any."""
    return [str(n) for n in range(width - (not row[0]))]


def _heads(names: list[str], below: list[str], delimiter: str) -> bool:
    """A title may also speak of x, y and z."""
    others = (cells_of(text, each) for text in below[:3] for each in _DELIMITERS[:-1])
    if any(cells != names and names_values(cells) for cells in others):
        return False
    widths = [len(cells_of(text, delimiter)) for text in below]
    return not widths or (
        commonest(widths) > 1 and (delimiter != " " or 0 <= commonest(widths) - len(names) <= 1)
    )


def _more_headings(below: list[str], delimiter: str) -> list[list[str]]:
    """Such as a row of units."""
    rows = [cells_of(text, delimiter) for text in below[:_MOST_HEADER_LINES]]
    is_data = (any(map(is_value, row)) or all(map(_NO_VALUE.fullmatch, row)) for row in rows)
    first = next((n for n, each in enumerate(is_data) if each), 0)
    return [row + [""] * 1000 for row in rows[:first]]


def _begins_rows(text: str, below: list[str], delimiter: str) -> bool:
    """A title may also hold numbers, but not as many as each line below it."""
    if not _is_row(cells := cells_of(text, delimiter)):
        return False
    rows = [cells_of(each, delimiter) for each in below]
    alike = [_is_row(row) and abs(filled(row) - filled(cells)) <= 1 for row in rows]
    return 2 * sum(alike) >= len(rows) and not any(map(names_values, rows))


def _is_detail(lines: list[Line], delimiter: str) -> bool:
    """Such as "gain,1,1,1": a word begins it but not the rows below, or a header follows."""
    if not re.match(r"\W*[^\W\d]", first := cells_of(lines[0].text, delimiter)[0]):
        return False
    if is_value(first) or _NO_VALUE.fullmatch(first):
        return False
    rows = [cells_of(line.text, delimiter) or [""] for line in lines[1:_MOST_DETAILS]]
    return 2 * sum(is_value(row[0]) for row in rows) > len(rows) or any(map(names_values, rows))


def _is_row(cells: list[str]) -> bool:
    values = sum(map(is_value, cells))
    words = sum(bool(cell) and not _NO_VALUE.fullmatch(cell) for cell in cells) - values
    return values > max(words, 1)


def filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)
