"""Delimited text, a chunk at a time: typed by PyArrow where it is regular, else cell by cell."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv

from motion._threads import map_in_order
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._text.cells import Cells
from motion.readers._text.header import cells_of
from motion.readers._text.idle import without_repeats
from motion.readers._text.layout import Layout, find_layout
from motion.readers._text.lines import as_utf8, line_chunks, unwrapping
from motion.readers._text.numbers import mark_shown
from motion.readers._text.rows import Marks, Rows, read_rows
from motion.readers._text.split import split, with_single_spaces
from motion.readers._text.tally import tallied

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(\.\d{1,9})?)?(Z|[-+]\d\d(?::?\d\d)?)?")
_NOTHING = ["", "-", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "None"]
_ZEROS = str.maketrans("123456789", "000000000")
_HEAD_BYTES = 4096


def read_text_blocks(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    reading.format = reading.format or "CSV"
    chunks = line_chunks(source)
    first = next(chunks)
    if unwrap := unwrapping(first):
        first, chunks = unwrap(first), map(unwrap, chunks)
    layout = find_layout(first, reading)
    first = first[layout.first_byte :]
    parser = _Parser(layout, first[:_HEAD_BYTES])
    parts = map_in_order(parser.parse, chain([first], chunks), reading.threads)
    blocks = tallied(parts, reading, first_line=layout.first_line)
    if layout.vendor.sleep_rows and "x" in layout.columns.places:
        return without_repeats(blocks, layout.vendor.sleep_rows, reading.warnings)
    return blocks


class _Parser:
    def __init__(self, layout: Layout, head: bytes) -> None:
        self._layout, self._columns = layout, layout.columns
        times = self._sampled(["time"]) if "time" in self._columns.places else []
        self._marks = Marks(mark_shown(self._sampled(self._columns.value_roles)))
        self._marks.times = mark_shown(times) if self._columns.stamps == Stamps.NUMBER else None
        self._time_type = self._type_of(times)
        # PyArrow takes neither a time with spaces around it, nor a quotation mark after a space.
        mark = layout.delimiter.encode()
        mends = {b"\r\r\n": b"\n", b" " + mark: mark, mark + b' "': mark + b'"'}
        if self._columns.places.get("time") and pa.types.is_timestamp(self._time_type):
            mends[mark + b" "] = mark
        self._mends = {old: new for old, new in mends.items() if old in head and mark != b" "}

    def parse(self, chunk: bytes) -> Rows:
        if self._layout.delimiter == " ":
            chunk = with_single_spaces(chunk)
        is_cut = not chunk.endswith(b"\n") and self._is_cut(chunk)
        with suppress(pa.ArrowInvalid):
            if not is_cut and (cells := self._typed(chunk)):
                rows = read_rows(cells, self._columns, marks=self._marks)
                if not rows.flaws:  # their messages quote the text
                    return rows
        cells, flaws = split(chunk, self._layout)
        if is_cut:
            flaws.setdefault(len(next(iter(cells.values()))) - 1, "The last row is cut off.")
        return read_rows(cells, self._columns, flaws, self._marks)

    def _sampled(self, roles: list[str]) -> list[str]:
        places = [self._columns.places[role] for role in roles]
        return [row[n] for row in self._layout.sample for n in places if n < len(row) and row[n]]

    def _type_of(self, times: list[str]) -> Any:
        if self._columns.stamps == Stamps.NUMBER:
            return pa.int64() if all(time.isdecimal() for time in times) else pa.float64()
        found = [match for time in times if (match := _ISO.fullmatch(time))]
        if "date" in self._columns.places or 10 * len(found) <= 9 * len(times):
            return pa.string()
        unit = "ns" if any(len(match[1] or "") > len(".000000") for match in found) else "us"
        return pa.timestamp(unit, "UTC" if found[0][2] else None)

    def _is_cut(self, chunk: bytes) -> bool:
        """Whether the file ends within a value, which shows where all end in the same shape."""
        layout = self._layout
        role = next((r for r, n in self._columns.places.items() if n == layout.width - 1), "")
        line = as_utf8(chunk[-_HEAD_BYTES:].replace(b"\r", b"\n").rpartition(b"\n")[2])
        last = cells_of(line.decode(), layout.delimiter)
        if not role or len(last) != layout.width or not last[-1] or len(layout.sample) < 20:
            return False
        sample = self._sampled([role])[:-1]
        if role == "time" and all(map(str.isdecimal, sample)):
            return len(last[-1]) < min(map(len, sample), default=0)
        ends = {re.sub(r"^[-+]?0+", "", cell.translate(_ZEROS)) for cell in sample}
        end = re.sub(r"^[-+]?0+", "", last[-1].translate(_ZEROS))
        return len(ends) == 1 and end not in ends and ends.pop().startswith(end)

    def _typed(self, chunk: bytes) -> dict[str, Cells] | None:
        for old, new in self._mends.items():
            chunk = chunk.replace(old, new)
        layout, has_quotes = self._layout, b'"' in chunk
        roles = {place: role for role, place in self._columns.places.items()}
        table = pyarrow.csv.read_csv(
            pa.BufferReader(chunk),
            pyarrow.csv.ReadOptions(
                column_names=[roles.get(place, str(place)) for place in range(layout.width)],
                use_threads=False,
                block_size=len(chunk) + 1,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=layout.delimiter,
                quote_char=has_quotes and '"',
                ignore_empty_lines=False,
            ),
            self._conversions(),
        )
        if has_quotes and len(table) < chunk.count(b"\n") + (not chunk.endswith(b"\n")):
            return None  # a quotation mark that is never closed has swallowed rows
        return {
            role: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
            for role, column in zip(table.column_names, table.columns, strict=True)
        }

    def _conversions(self) -> Any:
        # Only whole numbers are safe until the mark is known: 1.012 may be a thousand.
        values_mark, times_mark = self._marks.values, self._marks.times
        mark = values_mark or times_mark or "."
        types = dict.fromkeys(
            self._columns.value_roles, pa.float64() if values_mark else pa.int64()
        )
        types |= {"time": self._time_type, "date": pa.string(), "sensor": pa.string()}
        if times_mark or self._time_type == pa.float64():
            types["time"] = pa.float64() if times_mark == mark else pa.string()
        return pyarrow.csv.ConvertOptions(
            include_columns=list(self._columns.places),
            column_types=types,
            decimal_point=mark,
            # Where rows are counted for their time, an empty one differs from a lost sample.
            null_values=_NOTHING if "time" in self._columns.places else [""],
        )
