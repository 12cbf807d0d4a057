"""What a reading showed of a log: enough to ask about it, and to know its like again."""

import hashlib
import json
import re
from collections import Counter
from contextlib import suppress
from datetime import date
from itertools import chain, zip_longest
from typing import NamedTuple, TypedDict

from devices.models import BandLog
from motion import Preview
from motion.readers._time.dates import readings_of

MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 8, 60, 60

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
# With its day, month and year in an order that it does not show.
_DATE = re.compile(r"(?<![\d:./-])\d\d?([-/. ]) ?\d\d?\1 ?\d\d(?:\d\d)?(?![\d:])", re.ASCII)
_NUMBER = re.compile(r"[-+\u2212]?\d*[.,]?\d+(e[-+]?\d+)?", re.IGNORECASE)
_UNIX_TIME = re.compile(r"\d{9,}")


class Table(TypedDict):
    names: list[str]
    rows: list[list[str]]


class Column(NamedTuple):
    number: int
    name: str
    cells: tuple[str, ...]


class WrittenDate(NamedTuple):
    text: str
    # Under each order that gives a date.
    meanings: dict[str, date]


def storable(text: str) -> str:
    return _UNSTORABLE.sub("\ufffd", text)


def note_preview(log: BandLog, preview: Preview | None) -> None:
    log.preview, log.layout = None, ""
    if preview and (preview.names or preview.rows):
        names, *rows = (
            [storable(cell[:LONGEST_CELL]) for cell in row[:MOST_COLUMNS]]
            for row in [preview.names, *preview.rows[:MOST_ROWS]]
        )
        log.preview = Table(names=names, rows=rows)
        log.layout = _layout_of(log)


def columns_of(log: BandLog) -> list[Column]:
    if not log.preview:
        return []
    columns = zip_longest(log.preview["names"], *log.preview["rows"], fillvalue="")
    return [Column(number, c[0], c[1:]) for number, c in enumerate(columns, 1)]


def written_date(log: BandLog, cause: str = "") -> WrittenDate | None:
    """The date that `cause` quotes, or else the first that the log shows."""
    for text in chain([cause], *(log.preview["rows"] if log.preview else [])):
        if found := _DATE.search(text):
            with suppress(ValueError):
                if meanings := readings_of(found[0]):
                    return WrittenDate(found[0], meanings)
    return None


def _layout_of(log: BandLog) -> str:
    """The same for logs with the same headings, or without them the same kinds of column."""
    columns = [c.name.strip().casefold() or _kind_of(c.cells) for c in columns_of(log)]
    # Dates that are written another way come from another program, which may order them anew.
    written = written_date(log)
    style = re.sub(r"\d\d?", "9", written.text) if written else ""
    return hashlib.sha256(json.dumps([columns, style]).encode()).hexdigest()


def _kind_of(cells: tuple[str, ...]) -> str:
    kinds = Counter(_kind_of_cell(cell.strip()) for cell in cells if cell.strip())
    return f"<{max(kinds, key=kinds.__getitem__, default='empty')}>"


def _kind_of_cell(cell: str) -> str:
    if _NUMBER.fullmatch(cell):
        return "unix time" if _UNIX_TIME.match(cell) else "number"
    if re.search(r"\d[-/.]\d+[-/.]\d", cell):
        return "date and time" if ":" in cell else "date"
    return "time" if re.search(r"\d:\d", cell) else "text"
