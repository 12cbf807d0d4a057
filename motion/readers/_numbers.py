"""Cells to numbers, with decimal commas and separators between thousands."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from motion._signals import Flags, Floats

Cells = Any  # a PyArrow array; the library has no type annotations

NUMBER = (
    r"[-+\x{2212}]?\d[\d.,' \x{a0}\x{202f}\x{2019}]*([eE][-+]?\d+)?|[-+]?[.,]\d+([eE][-+]?\d+)?"
)
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_SPACED_THOUSANDS = r"(\d)[' \x{a0}\x{202f}\x{2019}](\d\d\d)"


def to_floats(columns: Sequence[Cells]) -> tuple[list[Floats], str | None]:
    """NaN for what is no number. Also the decimal mark, if these cells show it and are plain.

    The columns are judged together, since 1,012 is a thousand only among values such as 987.
    """
    cells = pa.concat_arrays(list(columns))
    marks = [mark for mark in ".," if pc.any(pc.match_substring(cells, mark)).as_py()]
    grouping = [mark for mark in marks if _parts_thousands(cells, mark)][:1]
    for mark in grouping:
        cells = pc.replace_substring(cells, mark, "")
    if "," in marks:
        cells = pc.replace_substring(cells, ",", ".")
    decimal = marks[0] if len(marks) == 1 and not grouping else None
    return np.split(_cast(cells), len(columns)), decimal


def flags_of(cells: Cells) -> Flags:
    return np.asarray(pc.fill_null(cells, False).to_numpy(zero_copy_only=False))


def _parts_thousands(cells: Cells, mark: str) -> bool:
    other = "," if mark == "." else "."
    grouped = rf"^[-+\x{{2212}}]?[1-9]\d{{0,2}}([{mark}]\d\d\d)+([{other}]\d+)?$"
    marked = cells.filter(pc.match_substring(cells, mark))
    # The first few nearly always settle it, and matching them all is slow.
    for some in (marked[:100], marked):
        numbers = some.filter(pc.match_substring_regex(some, rf"^({NUMBER})$"))
        if not pc.all(pc.match_substring_regex(numbers, grouped), min_count=0).as_py():
            return False
    proof = rf"\d[{other}]\d|[{mark}]\d\d\d[{mark}]|^[-+]?[1-9]\d\d?$"
    return bool(pc.any(pc.match_substring_regex(cells, proof)).as_py())


def _cast(cells: Cells) -> Floats:
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        cells = pc.utf8_trim_whitespace(pc.replace_substring(cells, "\u2212", "-"))
        for _ in range(2):  # neighbouring matches overlap
            cells = pc.replace_substring_regex(cells, _SPACED_THOUSANDS, r"\1\2")
        numbers = pc.if_else(pc.match_substring_regex(cells, _PLAIN), cells, None)
        numbers = numbers.cast(pa.float64())
    return np.asarray(numbers.to_numpy(zero_copy_only=False))
