"""JSON Lines and JSON, as a table whose columns are the keys of its first records."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain, islice
from typing import IO, Any

import pyarrow as pa
import pyarrow.json

from motion._errors import LogError
from motion.readers._blocks import Block, Reading
from motion.readers._containers.members import Member
from motion.readers._containers.sensor_logger import SENSORS, read_sensor_logger
from motion.readers._packing import Packing
from motion.readers._signatures import NOT_JSON
from motion.readers._streams import Peeked
from motion.readers._tables.json_records import (
    DECODER,
    Path,
    cells_of,
    packet_key,
    printable,
    records_of,
    unpacked,
)
from motion.readers._text.batches import Batch, read_batches
from motion.readers._text.lines import line_chunks
from motion.readers._text.numbers import Cells

_BATCH_ROWS, _BATCH_BYTES = 10_000, 4_000_000
_MOST_COLUMNS = 100
_LAST_COMMA = re.compile(r", ?\}$")


class _Flaw(str):
    """Why a line is no record."""


def read_json(
    source: Peeked, reading: Reading, packing: Packing, *, by_line: bool
) -> Iterator[Block]:
    reading.format = "JSON Lines" if by_line else "JSON"
    chunks = line_chunks(source.stream) if by_line else iter([])
    if by_line:
        first = _records_in(next(chunks))
        later: Iterator[Any] = chain.from_iterable(map(_records_in, chunks))
    else:
        later = records_of(source, reading)
        first = _some_of(later, source)
    if key := packet_key(first):
        later, by_line = unpacked(chain(first, later), key), False
        first = _some_of(later, source)
    if any(isinstance(r, dict) and r.keys() >= {"sensor", "seconds_elapsed"} for r in first):
        return _read_by_sensor(chain(first, later), reading, packing)
    table = _Table(first)
    groups = iter(lambda: _some_of(later, source), [])
    rest = map(table.parse, chunks) if by_line else map(table.batch, groups)
    return read_batches(table.names, chain([table.batch(first)], rest), reading)


def _some_of(records: Iterator[Any], source: Peeked) -> list[Any]:
    """Fewer if they are long."""
    some = list(islice(records, 1))
    stop = source.taken_bytes + _BATCH_BYTES
    for record in islice(records, _BATCH_ROWS):
        some.append(record)
        if source.taken_bytes > stop:
            break
    return some


def _records_in(chunk: bytes) -> list[Any]:
    """One for each line: None for an empty one or a comment."""
    return [
        _record(line.decode(errors="replace").strip(" \t,\ufeff\x1e"))
        for line in chunk.splitlines()
    ]


def _record(line: str) -> Any:
    if not line or line.startswith(NOT_JSON):
        return None
    with suppress(ValueError, RecursionError):
        if isinstance(record := DECODER.decode(_LAST_COMMA.sub("}", line)), dict | list):
            return record
    return _Flaw(f"“{printable(line)}” is not a whole JSON record.")


class _Table:
    def __init__(self, first: list[Any]) -> None:
        """A first record that is a list of names is taken out of `first`."""
        header = first[0] if first and isinstance(first[0], list) else []
        header = header if all(isinstance(n, str) and n[:1].isalpha() for n in header) else []
        if header:
            first[0] = None
        rows = [row for row in map(cells_of, first[:2000]) if row]
        counts = Counter(path for row in rows for path, cell in row.items() if cell is not None)
        # What only one record has belongs to a heading, whose start time could pass for a column.
        least = 2 if len(rows) > 2 else 1
        self._paths = [path for path, count in counts.items() if count >= least]
        if not self._paths:
            raise LogError('The JSON holds no records of samples, such as {"time": …, "x": …}.')
        if len(self._paths) > _MOST_COLUMNS:
            raise LogError(f"The JSON's records have over {_MOST_COLUMNS} keys, so are no samples.")
        self.names = [_name_of(path, self._paths, header) for path in self._paths]
        self.names = self.names if any(self.names) else []
        texts = {path for row in rows[-10:] for path, cell in row.items() if isinstance(cell, str)}
        is_keyed = all(isinstance(k, str) and k.isascii() for path in self._paths for k in path)
        self._schema = pa.schema(_fields(self._paths, texts)) if is_keyed else None

    def batch(self, records: list[Any]) -> Batch:
        rows = list(map(cells_of, records))
        flaws = {row: str(each) for row, each in enumerate(records) if isinstance(each, _Flaw)}
        return Batch([_column([row.get(path) for row in rows]) for path in self._paths], flaws)

    def parse(self, chunk: bytes) -> Batch:
        """By PyArrow, which is ten times as fast, if the lines are like the first ones."""
        if self._schema and chunk.startswith(b"{") and b"\nnull" not in chunk:
            with suppress(pa.ArrowException):
                table = pyarrow.json.read_json(
                    pa.BufferReader(chunk),
                    pyarrow.json.ReadOptions(use_threads=False, block_size=len(chunk) + 1),
                    # Left to infer types, it would drop the offsets of times.
                    pyarrow.json.ParseOptions(self._schema, unexpected_field_behavior="ignore"),
                )
                table.validate(full=True)
                if len(table) == chunk.count(b"\n"):
                    return Batch([_inner(table, path) for path in self._paths])
        return self.batch(_records_in(chunk))


def _name_of(path: Path, paths: list[Path], header: list[str]) -> str:
    *outer, last = path
    if isinstance(last, int) and not outer:
        return printable(header[last]) if last < len(header) else ""
    if isinstance(last, int) and last < 3 and (*outer, 2) in paths and (*outer, 3) not in paths:
        last = "xyz"[last]
    return ".".join(printable(str(key)) for key in [*outer, last])


def _fields(paths: list[Path], texts: set[Path], above: Path = ()) -> list[Any]:
    fields = []
    for key in dict.fromkeys(path[len(above)] for path in paths):
        own = (*above, key)
        inner = [path for path in paths if path[: len(own)] == own and path != own]
        kind = pa.string() if own in texts else pa.float64()
        fields.append(pa.field(key, pa.struct(_fields(inner, texts, own)) if inner else kind))
    return fields


def _inner(table: Any, path: Path) -> Cells:
    column = table.column(path[0]).combine_chunks()
    for key in path[1:]:
        column = column.flatten()[column.type.get_field_index(key)]
    if pa.types.is_struct(column.type):
        raise pa.ArrowInvalid("A key has held both values and objects.")
    return column


def _column(cells: list[Any]) -> Cells:
    if set(map(type, cells)) <= {float, type(None)}:
        return pa.array(cells, pa.float64())
    return pa.array([_text(cell) for cell in cells], pa.string())


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return "" if cell is None else printable(str(cell))


def _read_by_sensor(records: Iterable[Any], reading: Reading, packing: Packing) -> Iterator[Block]:
    """Sensor Logger lists one sensor's records after another's, so each is set aside as text."""
    tables: dict[str, tuple[IO[bytes], list[str]]] = {}
    flaws = 0
    with ExitStack() as files:
        for record in records:
            flaws += isinstance(record, _Flaw)
            if not isinstance(record, dict) or (sensor := str(record.get("sensor"))) not in SENSORS:
                continue
            if sensor not in tables:
                keys = [key for key in record if key != "sensor"]
                tables[sensor] = files.enter_context(tempfile.TemporaryFile()), keys
                tables[sensor][0].write(_line(keys))
            file, keys = tables[sensor]
            file.write(_line(map(record.get, keys)))
        if flaws:
            reading.warnings.append(f"Damaged rows were left out: {flaws:,}.")
        members = [Member.within(file, name, 0, file.tell()) for name, (file, _) in tables.items()]
        yield from read_sensor_logger(members, reading, packing)


def _line(cells: Iterable[Any]) -> bytes:
    return "\t".join(map(_text, cells)).encode() + b"\n"
