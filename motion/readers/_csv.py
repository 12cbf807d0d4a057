"""Delimited text, a chunk at a time: typed by PyArrow where it is regular, else cell by cell."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from motion._threads import map_in_order
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._layout import Layout, cells_of, find_layout
from motion.readers._numbers import NUMBER, Cells, flags_of, to_floats
from motion.readers._rows import Rows, read_rows
from motion.readers._tally import tallied
from motion.readers._text import line_chunks, with_plain_line_ends

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(\.\d+)?)?(Z|[-+]\d\d(?::?\d\d)?)?")


def read_text_blocks(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    reading.format = reading.format or "CSV"
    chunks = line_chunks(source)
    first = next(chunks)
    layout = find_layout(first, reading)
    chunks = chain([first[layout.first_byte :]], chunks)
    parts = map_in_order(_Parser(layout).parse, chunks, reading.threads)
    return tallied(parts, reading, first_line=layout.first_line)


class _Parser:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._columns = layout, layout.columns
        # None until the values show it: the first thousand rows may all be zeros.
        self._decimal_mark: str | None = None
        self._note_mark(self._sampled(self._columns.value_roles))
        self._time_type = self._type_of_times()

    def parse(self, chunk: bytes) -> Rows:
        with suppress(pa.ArrowInvalid):
            if cells := self._typed(chunk):
                rows = read_rows(cells, self._columns)
                if not rows.flaws:  # their messages quote the text
                    return rows
        cells, flaws = self._split(chunk)
        self._note_mark([cells[role][:5000] for role in self._columns.value_roles])
        return read_rows(cells, self._columns, flaws)

    def _sampled(self, roles: list[str]) -> list[Cells]:
        places = [self._columns.places[role] for role in roles]
        rows = [row for row in self._layout.sample if len(row) > max(places)]
        return [pa.array([row[place] for row in rows], pa.string()) for place in places]

    def _note_mark(self, columns: list[Cells]) -> None:
        self._decimal_mark = to_floats(columns)[1] or self._decimal_mark

    def _type_of_times(self) -> Any:
        if "time" not in self._columns.places or "date" in self._columns.places:
            return pa.string()
        times = self._sampled(["time"])[0].to_pylist()
        if self._columns.stamps == Stamps.NUMBER:
            return pa.int64() if all(time.isdecimal() for time in times) else pa.float64()
        found = [match for time in times if (match := _ISO.fullmatch(time))]
        if not found or len(found) < len(times):
            return pa.string()
        unit = "ns" if any(len(match[1] or "") > len(".000000") for match in found) else "us"
        return pa.timestamp(unit, "UTC" if found[0][2] else None)

    def _typed(self, chunk: bytes) -> dict[str, Cells] | None:
        layout, mark = self._layout, self._decimal_mark
        types = dict.fromkeys(self._columns.value_roles, pa.float64() if mark else pa.int64())
        types |= {"time": self._time_type, "date": pa.string(), "sensor": pa.string()}
        roles = {place: role for role, place in self._columns.places.items()}
        has_quotes = b'"' in chunk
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
            pyarrow.csv.ConvertOptions(
                include_columns=list(self._columns.places),
                column_types=types,
                decimal_point=mark or ".",
            ),
        )
        if has_quotes and len(table) < chunk.count(b"\n") + (not chunk.endswith(b"\n")):
            return None  # a quotation mark that is never closed has swallowed rows
        if b"\r\r" in chunk[:1000]:
            return None
        return {
            role: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
            for role, column in zip(table.column_names, table.columns, strict=True)
        }

    def _split(self, chunk: bytes) -> tuple[dict[str, Cells], dict[int, str]]:
        """Each line's cells as text, and what is wrong with the first lines of another width."""
        layout = self._layout
        lines = self._lines(chunk)
        rows = self._cells(lines)
        starts = rows.offsets.to_numpy()[:-1]
        widths = pc.list_value_length(rows).to_numpy()

        def column(place: int) -> Cells:
            there = pa.array(starts + place, mask=widths <= place)
            return pc.utf8_trim(rows.values.take(there).fill_null(""), " \t\xa0'")

        # Text beyond the last column is a note. A number there means that cells have shifted.
        is_long = flags_of(pc.match_substring_regex(column(layout.width), f"^({NUMBER})$"))
        is_filled = flags_of(pc.not_equal(pc.ascii_trim(lines, f' \t"{layout.delimiter}'), ""))
        is_odd = is_filled & (is_long | (widths <= max(self._columns.places.values())))
        flaws = dict.fromkeys(np.flatnonzero(is_odd).tolist(), "")
        for row in list(flaws)[:1]:
            shown = lines[row].as_py()[:60]
            flaws[row] = f"Expected {layout.width} values but found {widths[row]}: “{shown}”."
        return {role: column(place) for role, place in self._columns.places.items()}, flaws

    def _lines(self, chunk: bytes) -> Cells:
        """With comments, and the header where it comes again, made empty."""
        text = with_plain_line_ends(chunk).removesuffix(b"\n").decode(errors="replace")
        lines = pc.split_pattern(pa.array([text]), "\n").values
        trimmed = pc.utf8_trim(lines, " \t\ufeff")
        is_heading = pc.is_in(trimmed, pa.array(self._layout.preamble, pa.string()))
        return pc.if_else(pc.or_(is_heading, pc.starts_with(trimmed, "# ")), "", lines)

    def _cells(self, lines: Cells) -> Cells:
        delimiter = self._layout.delimiter
        if delimiter != " " and not pc.any(pc.match_substring(lines, '"')).as_py():
            return pc.split_pattern(lines, delimiter)
        # Line by line, so that a stray quotation mark spoils no other row.
        rows = [cells_of(line, delimiter) for line in lines.to_pylist()]
        return pa.array(rows, pa.list_(pa.string()))
