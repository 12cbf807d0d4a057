"""Parquet, a batch of rows at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from motion._errors import LogError
from motion.readers import _limits
from motion.readers._blocks import Block, Reading
from motion.readers._packing import Packing
from motion.readers._streams import PIECE_BYTES
from motion.readers._text.batches import Batch, is_readable, read_batches

_BATCH_ROWS, _BATCH_CELLS = 65_536, 1_000_000
# As the shortest line of CSV, since a run of equal values takes no room in Parquet.
_ROW_BYTES = 8
_MOST_COLUMNS = 200


def read_parquet(file: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    reading.format = "Parquet"
    with _refusing(
        "The Parquet file is cut off or damaged, and has lost its index. Copy it again."
    ):
        metadata = pq.read_metadata(file)
        _check_size(metadata, packing)
        table = pq.ParquetFile(
            file,
            read_dictionary=_text_in_dictionaries(metadata),
            buffer_size=PIECE_BYTES // 4,
            pre_buffer=False,
            page_checksum_verification=True,
        )
        fields = [field for field in table.schema_arrow if _is_wanted(field)]
        names = [n for f in fields for n, _ in _flat(f.name, pa.array([], f.type))]
    if not names:
        raise LogError("The Parquet file has no column of numbers.")
    batches = _batches(table, [field.name for field in fields], len(names), reading)
    with _refusing("The Parquet file holds values that are damaged. Export it again."):
        yield from read_batches(names, batches, reading)


@contextmanager
def _refusing(cause: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        if getattr(error, "errno", None):
            raise  # the disk's fault, not the file's
        raise LogError(cause) from None


def _check_size(metadata: Any, packing: Packing) -> None:
    groups = [metadata.row_group(n) for n in range(metadata.num_row_groups)]
    rows = sum(max(group.num_rows, 0) for group in groups)
    if rows > _limits.MAX_SAMPLES:
        raise LogError(
            f"The log has over {_limits.MAX_SAMPLES:,} rows. Split it into shorter logs."
        )
    if metadata.num_columns > _MOST_COLUMNS:
        raise LogError(f"The table has over {_MOST_COLUMNS} columns. Keep only time, x, y and z.")
    packing.check(max(rows * _ROW_BYTES, sum(group.total_byte_size for group in groups)))


def _text_in_dictionaries(metadata: Any) -> list[str]:
    """Left as dictionaries, since one long text in every row would otherwise fill the memory."""
    if not metadata.num_row_groups:
        return []
    chunks = map(metadata.row_group(0).column, range(metadata.num_columns))
    return [
        metadata.schema.column(place).path
        for place, chunk in enumerate(chunks)
        if metadata.schema.column(place).physical_type == "BYTE_ARRAY" and chunk.has_dictionary_page
    ]


def _is_wanted(field: Any) -> bool:
    # What pandas keeps of the rows' numbers, after some were dropped, could pass for a time.
    if field.name.startswith("__index_level_") and pa.types.is_integer(field.type):
        return False
    if pa.types.is_struct(field.type):
        return any(map(_is_wanted, field.type))
    return is_readable(field.type)


def _flat(name: str, column: Any) -> Iterator[tuple[str, Any]]:
    if pa.types.is_struct(column.type):
        for field, inner in zip(column.type, column.flatten(), strict=True):
            yield from _flat(f"{name}.{field.name}", inner)
    elif is_readable(column.type):
        yield name, column


def _batches(table: Any, fields: list[str], width: int, reading: Reading) -> Iterator[Batch]:
    """A damaged group of rows does not spoil the others."""
    size, damaged, sound = min(_BATCH_ROWS, _BATCH_CELLS // width), 0, 0
    for group in range(table.num_row_groups):
        try:
            for batch in table.iter_batches(size, [group], fields, use_threads=False):
                batch.validate(full=True)
                pairs = zip(batch.schema.names, batch.columns, strict=True)
                columns = [column for pair in pairs for _, column in _flat(*pair)]
                if len(columns) != width:
                    raise LogError("Columns of the Parquet file share a name. Rename them.")
                sound += len(batch)
                yield Batch(columns)
        except (pa.ArrowException, OSError) as error:
            if getattr(error, "errno", None):
                raise
            damaged += 1
    if damaged and not sound:
        raise LogError("The rows of the Parquet file are damaged. Copy it again.")
    if damaged:
        reading.warnings.append(f"Damaged groups of rows were left out: {damaged:,}.")
