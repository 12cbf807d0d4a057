"""Tables that come as typed columns, such as Parquet's."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._text.columns import choose_columns
from motion.readers._text.numbers import Cells
from motion.readers._text.rows import read_rows
from motion.readers._text.tally import tallied

_SAMPLE_ROWS = 200
# No time or number is longer, and a dictionary's entry is copied for each row that uses it.
_LONGEST_CELL = 100
_US_PER_UNIT = {"s": 1e6, "ms": 1e3, "us": 1.0, "ns": 1e-3}


class Batch(NamedTuple):
    columns: Sequence[Cells]
    # The rows that could not be decoded, and are empty here, each with its cause.
    flaws: Mapping[int, str] = {}


def is_readable(kind: pa.DataType) -> bool:
    """Whether a column of this type can hold a time, a value or a name."""
    if pa.types.is_dictionary(kind):
        return is_readable(kind.value_type)
    is_number = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    is_time = pa.types.is_temporal(kind) and not pa.types.is_interval(kind)
    return bool(is_number or is_time or _is_text(kind))


def read_batches(
    names: Sequence[str], batches: Iterable[Batch], reading: Reading
) -> Iterator[Block]:
    """`names` are empty if the columns have none. A "line" in a message is a row, from 1."""
    batches = (batch for batch in batches if batch.columns and len(batch.columns[0]))
    first = next(batches, None)
    if first is None:
        raise LogError("The table has no rows.")
    columns = choose_columns(names, _sample(first), reading)
    if "time" in columns.places:
        kind = first.columns[columns.places["time"]].type
        if pa.types.is_duration(kind):
            reading.time_unit_us = _US_PER_UNIT[kind.unit]
    parts = (
        read_rows(
            {role: _plain(batch.columns[place]) for role, place in columns.places.items()},
            columns,
            batch.flaws,
        )
        for batch in chain([first], batches)
    )
    return tallied(parts, reading)


def _sample(batch: Batch) -> list[list[str]]:
    texts = [_shown(_plain(column[: 10 * _SAMPLE_ROWS])) for column in batch.columns]
    return [list(row) for row in zip(*texts, strict=True) if any(row)][:_SAMPLE_ROWS]


def _shown(cells: Cells) -> list[str]:
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = cells.cast(pa.timestamp(cells.type.unit, "UTC"))
    if pa.types.is_floating(cells.type):  # PyArrow would write a Unix time as 1.77e+12
        values = cells.cast(pa.float64()).to_pylist()
        return ["" if v is None or v != v else repr(v).removesuffix(".0") for v in values]
    return [text.strip() for text in cells.cast(pa.string()).fill_null("").to_pylist()]


def _plain(cells: Cells) -> Cells:
    """As numbers, time stamps or short text."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.dictionary).take(cells.indices)
    if pa.types.is_duration(kind):
        return cells.view(pa.int64())
    if pa.types.is_decimal(kind):  # by way of text, which rounds as a CSV file's numbers do
        return cells.cast(pa.string()).cast(pa.float64())
    if pa.types.is_float16(kind):
        return cells.cast(pa.float64())
    if _is_text(kind):
        return pc.utf8_slice_codeunits(cells.cast(pa.string()), 0, _LONGEST_CELL)
    if pa.types.is_date(kind) or pa.types.is_time(kind):
        return cells.cast(pa.string())
    return cells


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())
