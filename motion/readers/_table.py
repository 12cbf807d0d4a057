"""A table's cells as text, each row knowing its line so that an error can name it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from motion._errors import LogError
from motion._signals import Flags, Floats, Ints
from motion.readers._layout import Layout

Cells = Any  # a PyArrow array; the library has no type annotations

_MISSING = ["", "NaN", "nan", "NAN", "NA", "N/A", "n/a", "null", "NULL", "None"]


@dataclass(frozen=True)
class Table:
    cells: dict[str, Cells]
    lines: Ints

    def refuse_first(self, wrong: Flags, role: str, cause: str) -> None:
        """Raise for the first wrong row, if there is one. `cause` follows the quoted cell."""
        if wrong.any():
            raise self._refusal(int(wrong.argmax()), role, cause)

    def converted(self, role: str, convert: Callable[[Cells], Cells], cause: str) -> Cells:
        cells = self.cells[role]
        try:
            return convert(cells)
        except pa.ArrowInvalid:
            pass
        # PyArrow does not say which row failed, so halve the column until one is left.
        low, high = 0, len(cells)
        while high - low > 1:
            middle = (low + high) // 2
            try:
                convert(cells[low:middle])
                low = middle
            except pa.ArrowInvalid:
                high = middle
        raise self._refusal(low, role, cause)

    def numbers(self, role: str) -> Floats:
        cause = f"in the {role} column is not a number."
        values: Floats = self.converted(role, _to_floats, cause).to_numpy()
        self.refuse_first(~np.isfinite(values), role, cause)
        return values

    def _refusal(self, row: int, role: str, cause: str) -> LogError:
        cell = self.cells[role][row : row + 1].cast(pa.binary())[0].as_py()
        shown = cell.decode(errors="replace").replace("\x00", "?")[:40]
        return LogError(f"“{shown}” {cause}", line=int(self.lines[row]))


def read_table(data: bytes, layout: Layout, warnings: list[str]) -> Table:
    raw, lines = _parse(data, layout, warnings)
    cells = {role: pc.ascii_trim_whitespace(raw[f"c{i}"]) for role, i in layout.columns.items()}
    absent = {role: pc.is_in(cells[role], pa.array(_MISSING)).to_numpy() for role in cells}
    missing = np.sum(list(absent.values()), axis=0, dtype=np.int8)
    complete = np.asarray(missing == 0)
    partial = ~complete & (missing < len(cells))
    if not complete.any():
        role = max(absent, key=lambda role: absent[role].sum())
        raise LogError(f"The {role} column has no values.", line=layout.first_line)
    if partial.any():
        warnings.append(
            f"Rows with a value missing were left out: {partial.sum():,}, "
            f"the first on line {lines[partial.argmax()]}."
        )
    if not complete.all():
        cells = {role: column.filter(complete) for role, column in cells.items()}
    return Table(cells, lines[complete])


def _parse(data: bytes, layout: Layout, warnings: list[str]) -> tuple[Any, Ints]:
    # PyArrow hands a bad row to Python as UTF-8, and other bytes in it would hide the row.
    body = memoryview(data)[layout.first_byte :]
    if not data.isascii():
        body = memoryview(str(body, "utf-8", "replace").encode())
    odd_rows: list[Any] = []
    last_row = data.count(b"\n", layout.first_byte) + 1

    def on_odd_row(row: Any) -> str:
        odd_rows.append(row)
        cut_off = row.number == last_row > 1 and row.actual_columns < row.expected_columns
        if cut_off:
            warnings.append(f"The last line, {layout.first_line + last_row - 1}, is cut off.")
        return "skip" if cut_off or not row.text.strip(f" \t{layout.delimiter}") else "error"

    wanted = [f"c{place}" for place in layout.columns.values()]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            # Rows are numbered only when one thread reads them.
            pyarrow.csv.ReadOptions(
                column_names=[f"c{place}" for place in range(layout.width)], use_threads=False
            ),
            pyarrow.csv.ParseOptions(
                delimiter=layout.delimiter, ignore_empty_lines=False, invalid_row_handler=on_odd_row
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())
            ),
        )
    except pa.ArrowInvalid as error:
        if not odd_rows:
            raise LogError("A line is far too long, or a quotation mark is not closed.") from error
        row = odd_rows[-1]
        shown = row.text[:60].replace("\x00", "?")
        raise LogError(
            f"Expected {row.expected_columns} values but found {row.actual_columns}: “{shown}”.",
            line=layout.first_line + row.number - 1,
        ) from error
    lines = layout.first_line + np.arange(len(table) + len(odd_rows))
    if swallowed := last_row - data.endswith(b"\n") - len(lines):
        warnings.append(
            f"Lines inside quotation marks were not read as rows: {swallowed:,}. "
            "Check that each quotation mark is closed."
        )
    return table, np.delete(lines, [row.number - 1 for row in odd_rows])


def _to_floats(cells: Cells) -> Cells:
    try:
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        # Decimal commas, and the typographic minus that some spreadsheets write.
        plain = pc.replace_substring(pc.replace_substring(cells, ",", "."), "\u2212", "-")
        return pc.utf8_trim_whitespace(plain).cast(pa.float64())
