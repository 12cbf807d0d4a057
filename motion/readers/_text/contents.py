"""What the first cells of a column show that it holds, and which column is the time."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeVar

from motion.readers._blocks import Stamps
from motion.readers._text.headings import AXES, Heading
from motion.readers._text.numbers import NUMBER
from motion.readers._text.stamps import has_time_of_day, kind_of

_Item = TypeVar("_Item")
Texts = Sequence[Sequence[str]]

LEAST_UNIX_TIME = 1e8
_NUMBER = re.compile(NUMBER)


def commonest(items: Iterable[_Item]) -> _Item:
    return Counter(items).most_common(1)[0][0]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not kind_of(cell)


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or kind_of(cell))


def time_places(headings: list[Heading], cells: Texts, taken: set[int]) -> dict[str, int]:
    free = [n for n in range(len(cells)) if n not in taken and headings[n].role != "device"]
    free = [n for n in free if not headings[n].role.startswith(("gravity_", *AXES))]
    dates = [n for n in free if are_dates(cells[n]) or _are_short_dates(headings[n], cells[n])]
    dates.sort(key=lambda n: (headings[n].role != "date", not varies(cells[n])))
    if dates and (dotted := [n for n in free if _is_odd_clock(headings, n, cells[n])]):
        return {"time": dotted[0], "date": dates[0]}
    merits = {n: _merit_as_time(headings[n], cells[n], bool(dates)) for n in free}
    best = max(free, key=lambda n: merits[n], default=None)
    if best is None or not merits[best][0]:
        return {}
    if dates and kind_in(cells[best]) == Stamps.OF_DAY:
        return {"time": best, "date": dates[0]}
    return {"time": best}


def _merit_as_time(heading: Heading, cells: Sequence[str], has_date: bool) -> tuple[int, ...]:
    """A clock outranks elapsed time, a named column an unnamed one, and then the finer one wins."""
    is_named, kind, numbers = heading.role == "time", kind_in(cells), numbers_in(cells)
    if are_dates(cells) or _are_short_dates(heading, cells):
        merit = 1 if heading.role in ("time", "date") else 0
    elif kind == Stamps.DATED or (kind == Stamps.OF_DAY and has_date):
        # One that never changes and is not called a time may be that of the export.
        merit = 5 if is_named or varies(cells) else 3
    elif kind:
        merit = 3 if is_named or (varies(cells) and heading.role != "index") else 0
    elif numbers and sorted(numbers)[len(numbers) // 2] >= LEAST_UNIX_TIME and varies(cells):
        merit = 5 if is_named or (is_in_order(numbers) and not counts_rows(numbers)) else 0
    elif is_named or heading.role == "date":
        # Milliseconds that stay under a thousand may be only those of another column's second.
        may_be_part = heading.time_unit_us == 1000 and max(numbers, default=0) < 1000
        merit = 4 - may_be_part if varies(cells) else 2
    else:
        is_counter = heading.role == "index" or all(b - a == 1 for a, b in pairwise(numbers))
        merit = int(len(numbers) > 5 and _is_rising(numbers) and not is_counter)
    return merit, is_named, heading.rank, len(set(cells))


def _is_odd_clock(headings: list[Heading], place: int, cells: Sequence[str]) -> bool:
    """A time of day with no colon. Only among counts is 14.05 or 1405 no time since the start."""
    pattern = r"[012]?\d(h[0-5]\d|\.[0-5]\d\.[0-5]\d([.,]\d+)?)"
    if any(heading.role == "movement_count" for heading in headings):
        pattern += r"|([012]?\d\.|[012]\d)[0-5]\d"
    is_named = headings[place].role == "time"
    return is_named and bool(cells) and all(re.fullmatch(pattern, cell) for cell in cells)


def _are_short_dates(heading: Heading, cells: Sequence[str]) -> bool:
    """Such as 20260302, which is also a number."""
    return heading.role == "date" and bool(cells and re.fullmatch(r"20[0-9]{6}", cells[0]))


def kind_in(cells: Sequence[str]) -> Stamps | None:
    return commonest(map(kind_of, cells)) if cells else None


def are_dates(cells: Sequence[str]) -> bool:
    """With no time of day, other than the midnight that a spreadsheet adds."""
    return not any(map(has_time_of_day, cells)) and kind_in(cells) == Stamps.DATED


def numbers_in(cells: Sequence[str]) -> list[float]:
    """Near enough to tell what a column holds. Empty unless most cells are numbers."""
    plain = (
        re.sub(r"[^-+\d.e]|[.](?=.*[.])", "", c.lower().replace(",", ".").replace("\u2212", "-"))
        for c in cells
        if is_number(c)
    )
    numbers = [float(cell) for cell in plain]
    return numbers if 2 * len(numbers) > len(cells) else []


def varies(cells: Sequence[str]) -> bool:
    return len(set(cells)) > 1


def _is_rising(numbers: list[float]) -> bool:
    return sum(b > a for a, b in pairwise(numbers)) >= 0.95 * (len(numbers) - 1)


def is_in_order(numbers: list[float]) -> bool:
    ups, downs = (sum(s * a < s * b for a, b in pairwise(numbers)) for s in (1, -1))
    return min(ups, downs) <= 0.2 * (ups + downs)


def counts_rows(numbers: list[float]) -> bool:
    return len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers)) and numbers[0] < 2
