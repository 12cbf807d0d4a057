"""Tables that come as typed columns, such as Parquet's."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._columns import choose_columns
from motion.readers._rows import read_rows
from motion.readers._tally import tallied

_SAMPLE_ROWS = 200


def read_batches(batches: Iterable[Any], reading: Reading) -> Iterator[Block]:
    """PyArrow record batches with the same flat columns. A "line" in a message is a row, from 1."""
    batches = (batch for batch in batches if len(batch))
    first = next(batches, None)
    if first is None:
        raise LogError("The table has no rows.")
    texts = [column[:_SAMPLE_ROWS].cast("string").fill_null("") for column in first.columns]
    sample = list(zip(*(text.to_pylist() for text in texts), strict=True))
    columns = choose_columns(first.schema.names, sample, reading)
    parts = (
        read_rows({role: batch.column(place) for role, place in columns.places.items()}, columns)
        for batch in chain([first], batches)
    )
    return tallied(parts, reading)
