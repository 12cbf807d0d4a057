"""Cells to numbers, with decimal commas and separators between thousands."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from motion._signals import Floats
from motion.readers._text.cells import Cells as Cells
from motion.readers._text.cells import numbers_of, pc

# These patterns are read by both Python and PyArrow.
_SPACE = "[' \xa0\u202f\u2019]"
NUMBER = f"[-+\u2212]?([0-9]+({_SPACE}[0-9]{{3}})*([.,][0-9]*)*|[.,][0-9]+)([eE][-+]?[0-9]+)?"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: f"^[-+\u2212]?[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+([{other}][0-9]+)?$"
    for mark, other in _OTHER.items()
}
_FULL_WIDTH = "[\uff0b-\uff19]"


def mark_shown(cells: Iterable[str]) -> str | None:
    """The decimal mark of a few cells. 1,012 shows none, since it may be a thousand."""
    numbers = list(filter(re.compile(NUMBER).fullmatch, cells))
    shown = [
        mark
        for mark in _OTHER
        if any(mark in cell and not re.match(_GROUPED[mark], cell) for cell in numbers)
    ]
    return shown[0] if len(shown) == 1 else None


def to_floats(columns: Sequence[Cells], mark: str | None = None) -> tuple[list[Floats], str | None]:
    """NaN for what is no number, and the decimal mark if it is known by now.

    The columns are judged together, since 1,012 is a thousand only among values such as 987.
    `mark` is what earlier rows of them have shown.
    """
    cells = pa.concat_arrays(list(columns))
    text = bytes(cells.buffers()[2] or b"")
    marks = [each for each in _OTHER if each.encode() in text]
    grouped = [each for each in marks if each != mark and _all_grouped(cells, each)]
    if parting := [each for each in grouped if mark or _shows_thousands(cells, each)]:
        cells, mark = pc.replace_substring(cells, parting[0], ""), _OTHER[parting[0]]
    elif len(marks) == 1 and not grouped:
        mark = mark or marks[0]
    if "," in marks:
        cells = pc.replace_substring(cells, ",", ".")
    return np.split(_cast(cells), len(columns)), mark


def _all_grouped(cells: Cells, mark: str) -> bool:
    """Whether there are numbers with this mark, and it could part the thousands of each."""
    # The first few nearly always settle it, and matching them all is slow.
    for some in (cells[:100], cells):
        marked = some.filter(pc.match_substring(some, mark))
        numbers = marked.filter(pc.match_substring_regex(marked, f"^{NUMBER}$"))
        if not pc.all(pc.match_substring_regex(numbers, _GROUPED[mark]), min_count=0).as_py():
            return False
    return len(numbers) > 0


def _shows_thousands(cells: Cells, mark: str) -> bool:
    proof = rf"\d[{_OTHER[mark]}]\d|[{mark}]\d\d\d[{mark}]|^[-+]?[1-9]\d\d?$"
    return bool(pc.any(pc.match_substring_regex(cells, proof)).as_py())


def _cast(cells: Cells) -> Floats:
    # A cast that fails is slow for each cell that it fails on, and empty ones are common.
    cells = pc.if_else(pc.equal(cells, ""), None, cells)
    try:
        cells[:1000].cast(pa.float64())  # to fail early
        return numbers_of(cells.cast(pa.float64()))
    except pa.ArrowInvalid:
        is_odd = pc.invert(pc.match_substring_regex(cells, _PLAIN).fill_null(True))
    mended = pc.replace_with_mask(cells, is_odd, _mended(cells.filter(is_odd)))
    return numbers_of(mended.cast(pa.float64()))


def _mended(cells: Cells) -> Cells:
    """Numbers as typesetters and spreadsheets write them made plain, and the rest null."""
    if pc.any(pc.match_substring_regex(cells, _FULL_WIDTH)).as_py():
        for code in range(0xFF0B, 0xFF1A):
            cells = pc.replace_substring(cells, chr(code), unicodedata.normalize("NFKC", chr(code)))
    cells = pc.utf8_trim_whitespace(pc.replace_substring(cells, "\u2212", "-"))
    if not pc.all(pc.match_substring_regex(cells, _PLAIN)).as_py():
        cells = pc.replace_substring_regex(cells, r"^\(([\d.]+)\)$|^([\d.]+)-$", r"-\1\2")
        for _ in range(2):  # neighbouring matches overlap
            cells = pc.replace_substring_regex(cells, rf"(\d){_SPACE}(\d\d\d)", r"\1\2")
    return pc.if_else(pc.match_substring_regex(cells, _PLAIN), cells, None)
