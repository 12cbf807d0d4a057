"""Irregular lines to cells. Each line stands alone, so that a damaged one spoils no other."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from motion._signals import Flags, Ints
from motion.readers._text.cells import Cells, flags_of, pc, text_between
from motion.readers._text.layout import Layout
from motion.readers._text.lines import as_utf8, with_plain_line_ends
from motion.readers._text.numbers import NUMBER

_Bytes = NDArray[np.uint8]

_END, _QUOTE, _SPACE = b'\n" '
_AROUND = " \t\n\xa0\"'"
_COMMENT = r"^\s*(#($|[\s#]|[A-Za-z][a-z])|//|% |```)"
_MOST_LINES_IN_A_CELL = 20


def with_single_spaces(chunk: bytes) -> bytes:
    """For columns that are lined up with spaces."""
    data = np.frombuffer(b"\n" + with_plain_line_ends(chunk).replace(b"\t", b" ") + b"\n", np.uint8)
    data = data[np.append((data[:-1] != _SPACE) | (data[1:] > _SPACE), True)]
    return bytes(data[1:][(data[1:] != _SPACE) | (data[:-1] != _END)][:-1])


def split(chunk: bytes, layout: Layout) -> tuple[dict[str, Cells], dict[int, str]]:
    """Each line's cells as text, and the lines of a wrong width, the first with its cause."""
    text = as_utf8(with_plain_line_ends(chunk)).removesuffix(b"\n") + b"\n"
    table = _Table(_with_notes_joined(text, layout) if b'"' in text else text, layout)
    # Text beyond the last column is a note. A number there means that cells have shifted.
    is_odd = table.widths <= max(layout.columns.places.values())
    if table.widths.max() > layout.width:
        is_odd |= flags_of(pc.match_substring_regex(table.column(layout.width), f"^{NUMBER}$"))
    flaws = dict.fromkeys(np.flatnonzero(is_odd & table.is_row).tolist(), "")
    for row in list(flaws)[:1]:
        shown = table.lines[row].as_py()[:60].strip()
        flaws[row] = f"Expected {layout.width} values but found {table.widths[row]}: “{shown}”."
    return {role: table.column(place) for role, place in layout.columns.places.items()}, flaws


class _Table:
    def __init__(self, text: bytes, layout: Layout) -> None:
        data = np.frombuffer(text, np.uint8)
        ends = np.flatnonzero(data == _END)
        self.lines = text_between(text, np.append(0, ends + 1))
        self.is_row = _are_rows(self.lines, layout)
        cuts = np.flatnonzero((data == ord(layout.delimiter)) | (data == _END))
        if b'"' in text:
            cuts = cuts[~_are_quoted(cuts, data, ends)]
        lasts = np.flatnonzero(data[cuts] == _END)
        self.widths = np.diff(lasts, prepend=-1)
        self._firsts = lasts + 1 - self.widths
        data = data.copy()
        data[cuts] = _END
        # The last cell is empty, and stands for those that a line lacks.
        self._cells = text_between(data, np.concatenate([[0], cuts + 1, [len(data)]]))

    def column(self, place: int) -> Cells:
        is_there = self.is_row & (place < self.widths)
        cells = self._cells.take(np.where(is_there, self._firsts + place, len(self._cells) - 1))
        return pc.utf8_trim(cells, _AROUND)


def _are_rows(lines: Cells, layout: Layout) -> Flags:
    """Empty lines and comments are not, nor is the header where it comes again."""
    around = _AROUND + layout.delimiter
    headings = pa.array(["", *(line.strip(around) for line in layout.preamble)])
    is_heading = pc.is_in(pc.utf8_trim(lines, around), headings)
    return ~flags_of(pc.or_(is_heading, pc.match_substring_regex(lines, _COMMENT)))


def _are_quoted(places: Ints, data: _Bytes, ends: Ints) -> Flags:
    """On a line with an odd number of quotation marks, the last is a stray."""
    quotes = np.flatnonzero(data == _QUOTE)
    so_far = np.searchsorted(quotes, ends)
    quotes = np.delete(quotes, so_far[np.diff(so_far, prepend=0) % 2 == 1] - 1)
    return np.asarray(np.searchsorted(quotes, places) % 2 == 1)


def _with_notes_joined(text: bytes, layout: Layout) -> bytes:
    """A quoted cell may hold line breaks. They move to its row's end, so that lines keep count."""
    data = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(data == _END)
    quotes = np.diff(np.searchsorted(np.flatnonzero(data == _QUOTE), ends), prepend=0)
    odd = np.flatnonzero(quotes % 2)
    starts, joined = np.append(0, ends + 1), bytearray(text)
    for first, last in zip(odd[::2].tolist(), odd[1::2].tolist(), strict=False):
        row = text[starts[first] : ends[last]]
        inside = b"".join(row.split(b'"')[1::2])
        # Two strays with whole rows between them are no note.
        is_note = inside.count(layout.delimiter.encode()) < layout.width - 1
        if is_note and last - first <= _MOST_LINES_IN_A_CELL:
            joined[starts[first] : ends[last]] = row.replace(b"\n", b"") + b"\n" * (last - first)
    return bytes(joined)
