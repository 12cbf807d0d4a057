"""Finding the header in a file, and naming the cells under it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from residents.importing import text, workbook
from residents.importing.problems import Answers, Unreadable, ask
from residents.names import folded

MAX_BYTES = 1_000_000
MAX_ROWS = 2000
_HEADER_WITHIN = 30
_MAX_COLUMNS = 200
# A line drawn across the table, or the fence around one that was copied from a message.
_RULE = re.compile(r"[-\u2013\u2014=_`]*")
_REMARK = re.compile(r"\(.*\)|\[.*\]")
_TOTAL = re.compile(r"(?:grand )?totals?:?(?: [\d.,]+)*", re.IGNORECASE)
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class Layout:
    # For each field its headings, with commas between. The first is the one in the template.
    headings: dict[str, str]
    # Headings that could mean something else, and count only when the field has no other.
    loose_headings: dict[str, str]
    # Of each group, one field must be there.
    required: Sequence[Sequence[str]]

    def heading(self, field: str) -> str:
        return self.headings[field].partition(",")[0]

    def find(self, header: Sequence[str]) -> dict[str, list[int]]:
        keys = [_heading_key(cell) for cell in header[:_MAX_COLUMNS]]
        found = {}
        for headings in (self.loose_headings, self.headings):
            for field, names in headings.items():
                known = set(map(_heading_key, names.split(",")))
                if places := [place for place, key in enumerate(keys) if key in known]:
                    found[field] = places
        return found


@dataclass(frozen=True)
class Line:
    number: int  # as the spreadsheet shows it
    cells: dict[str, str]
    spills: bool  # has cells beyond the last heading

    def __getitem__(self, field: str) -> str:
        return self.cells.get(field, "")


@dataclass(frozen=True)
class Table:
    lines: list[Line]
    headings: dict[str, str]
    ignored: list[str]


def read_table(data: bytes, layout: Layout, answers: Answers) -> Table:
    require_size(len(data))
    read = _sheet_rows if workbook.is_workbook(data) else _csv_rows
    rows = read(data, layout, answers)
    if not any(map(any, rows)):
        raise Unreadable(_("The file is empty."))
    top = _best_header(rows, layout)[1]
    header = [_tidy(cell) for cell in rows[top]]
    places = _places(header, layout, top + 1)
    headings = {field: header[place] for field, place in places.items()}
    lines = _lines(rows, top, header, places)
    if lines and _holds_remarks(lines[0]):
        remarks = lines.pop(0)
        headings = {
            f: f"{name} {remarks[f]}" if _REMARK.fullmatch(remarks[f]) else name
            for f, name in headings.items()
        }
    if len(lines) > 1 and _TOTAL.fullmatch(" ".join(filter(None, _in_order(lines[-1], places)))):
        lines.pop()
    if not lines:
        raise Unreadable(_("There are no rows under the headings."))
    ignored = [name for place, name in enumerate(header) if name and place not in places.values()]
    return Table(lines, headings, ignored)


def require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Unreadable(_("The file is larger than 1 MB. Split it, or save one sheet as CSV."))


def _csv_rows(data: bytes, layout: Layout, answers: Answers) -> list[list[str]]:
    content = text.decode(data, answers)

    def score(separator: str) -> int:
        return _best_header(text.split(content, separator, strict=False), layout)[0]

    return list(text.split(content, max(text.SEPARATORS, key=score), strict=True))


def _sheet_rows(data: bytes, layout: Layout, answers: Answers) -> list[list[str]]:
    sheets = workbook.sheets(data)
    fitting = [name for name, rows in sheets.items() if _has_header(rows, layout)]
    if len(fitting) > 1:
        question = _("Several sheets have these columns. Which one is to be imported?")
        return sheets[ask(answers, "sheet", question, {name: name for name in fitting})]
    if fitting:
        return sheets[fitting[0]]
    return max(sheets.values(), key=lambda rows: _best_header(rows, layout)[0], default=[])


def _has_header(rows: list[list[str]], layout: Layout) -> bool:
    return bool(rows) and not _missing(layout.find(rows[_best_header(rows, layout)[1]]), layout)


def _best_header(rows: Iterable[list[str]], layout: Layout) -> tuple[int, int]:
    """How many fields the likeliest header names, and its index."""
    scores = [len(layout.find(row)) for row in islice(rows, _HEADER_WITHIN)] or [0]
    return max(scores), scores.index(max(scores))


def _missing(found: dict[str, list[int]], layout: Layout) -> list[str]:
    absent = (group for group in layout.required if found.keys().isdisjoint(group))
    return [layout.heading(group[0]) for group in absent]


def _places(header: list[str], layout: Layout, number: int) -> dict[str, int]:
    found = layout.find(header)
    if missing := _missing(found, layout):
        problem = _("No column is headed %(names)s. Use the headings of the template.")
        raise Unreadable(problem % {"names": _(" or ").join(f"“{name}”" for name in missing)})
    for first, *others in found.values():
        if others:
            problem = _("In row %(row)s, “%(one)s” and “%(other)s” mean the same. Keep only one.")
            names = {"one": header[first], "other": header[others[0]]}
            raise Unreadable(problem % {"row": number, **names})
    return {field: places[0] for field, places in found.items()}


def _lines(
    rows: list[list[str]], top: int, header: list[str], places: dict[str, int]
) -> list[Line]:
    width = max(place for place, name in enumerate(header) if name) + 1
    lines = []
    for number, row in enumerate(rows[top + 1 :], top + 2):
        cells = [_tidy(cell) for cell in row] if any(row) else []
        if all(map(_RULE.fullmatch, cells)) or cells == header:  # printed lists repeat their header
            continue
        named = {field: cells[place] for field, place in places.items() if place < len(cells)}
        lines.append(Line(number, named, spills=any(cells[width:])))
        if len(lines) > MAX_ROWS:
            raise Unreadable(_("The file has more than %(n)s rows. Split it.") % {"n": MAX_ROWS})
    return lines


def _in_order(line: Line, places: dict[str, int]) -> list[str]:
    return [line[field] for field in sorted(places, key=places.__getitem__)]


def _holds_remarks(line: Line) -> bool:
    """A second row of headings, such as (mg) under Dose."""
    cells = [cell for cell in line.cells.values() if not _RULE.fullmatch(cell)]
    return bool(cells) and all(map(_REMARK.fullmatch, cells))


def _tidy(cell: str) -> str:
    if isinstance(cell, workbook.Number):
        return cell
    cell = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", cell)).split())
    # Two ways of telling a spreadsheet to keep 007 as it is.
    return re.sub(r"""^="(.*)"$|^'(\d.*)""", lambda found: found[1] or found[2] or "", cell)


def _heading_key(heading: str) -> str:
    """Without case, spacing, punctuation or a remark in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", folded(heading[:100]))
