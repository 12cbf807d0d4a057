"""From the cells of some rows, as text or already typed, to a block of those that are sound."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from motion._signals import MAX_COUNT, Flags, Floats
from motion.readers._blocks import Block, Stamps
from motion.readers._text.cells import Cells, flags_of, numbers_of, pc, text_of
from motion.readers._text.columns import Columns
from motion.readers._text.numbers import to_floats
from motion.readers._text.stamps import read_stamps

NOT_A_TIME = "is not a time. Write it like 2026-03-02T14:30:00, or as a number of seconds."

_MISSING = ["", "-", "nan", "na", "n/a", "#n/a", "null", "none"]
# In any unit, and small enough to square.
_LARGEST_VALUE, _LARGEST_TIME = 1e9, 1e19
_MIDNIGHT = r"[T ](0?0:00[:.0Z]*(\+00:00)?|12:00[:.0]* ?[Aa][Mm])$"
_NS_PER_UNIT = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


@dataclass
class Marks:
    """The decimal marks that a table has shown so far. Its first rows may all be zeros."""

    values: str | None = None
    times: str | None = None


@dataclass
class Rows:
    """Rows are numbered from 0, also in the block's `days`."""

    block: Block
    size: int
    # Rows that take time in a log with no time column: all but the empty ones.
    filled: int
    last_sound: int
    # The rows that are wrong. The first has its cause.
    flaws: dict[int, str] = field(default_factory=dict)
    # How many rows lack only some values, with the first of them and the role that it lacks.
    partial: tuple[int, int, str] | None = None


def read_rows(
    cells: Mapping[str, Cells],
    columns: Columns,
    flaws: Mapping[int, str] | None = None,
    marks: Marks | None = None,
) -> Rows:
    """`flaws` are those found in splitting the rows. `marks` learns from these rows."""
    cells, marks = _with_dates_joined(dict(cells)), marks or Marks()
    if "sensor" in cells:
        is_own = pc.equal(text_of(cells.pop("sensor")), columns.sensor)
        cells = {role: pc.if_else(is_own, column, None) for role, column in cells.items()}
        flaws = {row: cause for row, cause in (flaws or {}).items() if is_own[row].as_py()}
    size = len(cells[columns.value_roles[0]])
    values, marks.values = _values([cells[role] for role in columns.value_roles], marks.values)
    block, is_sound = _stamped(cells.get("time"), columns.stamps, values, marks)
    wrong = {} if is_sound is None else {"time": ~is_sound}
    # The extremes show most quickly that all is well, since a NaN spreads to them.
    if size and not -_LARGEST_VALUE <= values.min() <= values.max() <= _LARGEST_VALUE:
        wrong |= dict(zip(columns.value_roles, ~(np.abs(values) <= _LARGEST_VALUE), strict=True))
    if "movement_count" in cells:
        counts = values[0]
        wrong["movement_count"] = ~((counts >= 0) & (counts <= MAX_COUNT)) | (
            counts != counts.round()
        )
    if not flaws and not any(each.any() for each in wrong.values()):
        return Rows(block, size, size, size - 1)
    return _sifted(block, cells, wrong, dict(flaws or {}))


def _sifted(
    block: Block, cells: dict[str, Cells], wrong: dict[str, Flags], flaws: dict[int, str]
) -> Rows:
    size = len(block.stamps)
    absent = {role: _is_among(column, _MISSING) for role, column in cells.items()}
    # A row of NaN is a sample that was lost, and takes its time. An empty row is no sample.
    is_empty = [_is_among(column, [""]) for column in cells.values()]
    is_flawed = np.zeros(size, bool)
    is_flawed[list(flaws)] = True
    is_filled = ~np.all(is_empty, axis=0) | is_flawed
    for role, rows in wrong.items():
        is_flawed |= rows & ~absent[role]
    is_lacking = np.any(list(absent.values()), axis=0)
    is_sound, is_partial = ~is_flawed & ~is_lacking, is_filled & is_lacking & ~is_flawed
    found = dict.fromkeys(np.flatnonzero(is_flawed).tolist(), "")
    for row in list(found)[:1]:
        causes = (
            _cause(role, cells[role][row].as_py())
            for role, rows in wrong.items()
            if rows[row] and not absent[role][row]
        )
        found[row] = flaws.get(row) or next(causes, "The row has too few or too many values.")
    partial = None
    if is_partial.any():
        row = int(is_partial.argmax())
        partial = int(is_partial.sum()), row, next(role for role in absent if absent[role][row])
    stamps = is_filled.cumsum() - 1 if block.kind == Stamps.ROW else block.stamps
    block = Block(block.kind, stamps[is_sound], block.values.compress(is_sound, 1), block.days)
    last_sound = int(np.flatnonzero(is_sound).max(initial=-1))
    return Rows(block, size, int(is_filled.sum()), last_sound, found, partial)


def _cause(role: str, cell: object) -> str:
    shown = f"“{str(cell)[:40]}”"
    if role == "time":
        return f"{shown} {NOT_A_TIME}"
    if role == "movement_count":
        return f"{shown} is not a movement count, which is a whole number from 0 to {MAX_COUNT}."
    if np.isfinite(_values([pa.array([str(cell)])], None)[0]).all():
        return f"{shown} is more than a band can measure."
    return f"{shown} in the {role} column is not a number."


def _with_dates_joined(cells: dict[str, Cells]) -> dict[str, Cells]:
    if "date" in cells:
        dates, times = (text_of(cells[role]) for role in ("date", "time"))
        if pc.any(pc.match_substring(dates, ":")).as_py():
            dates = pc.replace_substring_regex(dates, _MIDNIGHT, "")
        is_whole = pc.and_(pc.not_equal(dates, ""), pc.not_equal(times, ""))
        cells["time"] = pc.if_else(is_whole, pc.binary_join_element_wise(dates, times, " "), "")
        del cells["date"]
    return cells


def _values(columns: list[Cells], mark: str | None) -> tuple[Floats, str | None]:
    if all(map(_is_numeric, columns)):
        return np.array([numbers_of(column) for column in columns], np.float64), mark
    if any(map(_is_numeric, columns)):  # the mark of those that are text is no guide to the others
        return np.concatenate([_values([column], None)[0] for column in columns]), mark
    numbers, mark = to_floats([text_of(column) for column in columns], mark)
    return np.array(numbers), mark


def _stamped(
    times: Cells | None, kind: Stamps, values: Floats, marks: Marks
) -> tuple[Block, Flags | None]:
    """Also which stamps are sound, or None if all are."""
    size = values.shape[1]
    if times is None:
        return Block(Stamps.ROW, np.arange(size), values), None
    if pa.types.is_timestamp(times.type):
        ticks = numbers_of(times.view(pa.int64()).fill_null(0) if times.null_count else times)
        ns = _NS_PER_UNIT[times.type.unit]
        stamps = ticks // 1000 if ns == 1 else ticks * (ns // 1000)
        block = Block(Stamps.UTC if times.type.tz else Stamps.WALL, stamps, values)
        return block, flags_of(times.is_valid()) if times.null_count else None
    if kind == Stamps.NUMBER:
        (numbers,), marks.times = _values([times], marks.times)
        return Block(kind, numbers, values), np.abs(numbers) <= _LARGEST_TIME
    read = read_stamps(text_of(times), kind, np.arange(size))
    return Block(kind, read.stamps, values, read.days), read.is_sound


def _is_among(cells: Cells, words: list[str]) -> Flags:
    """A null is an empty cell."""
    if _is_numeric(cells) or pa.types.is_timestamp(cells.type):
        return flags_of(cells.is_null(nan_is_null="nan" in words))
    return flags_of(pc.is_in(pc.ascii_lower(text_of(cells)), pa.array(words)))


def _is_numeric(cells: Cells) -> bool:
    return bool(pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type))
