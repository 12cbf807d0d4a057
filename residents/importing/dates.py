"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo

from django.utils import dateformat
from django.utils.translation import gettext as _

from residents.importing.problems import Answers, BadCell, ask
from residents.models.medication import YEARS
from residents.names import folded

_MONTHS = "january february march april may june july august september october november december"
_SERIAL_ZERO = date(1899, 12, 30)
_ORDERS = ("dmy", "mdy", "ymd")
_CLOCK = (
    r"[t ,]+(?:at )?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|[+-][\d:]+)?$"
)
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+"


class DateReader:
    """Reads all the dates of a file in one order, which they prove or the user gives."""

    def __init__(self, cells: Iterable[str], zone: tzinfo, answers: Answers) -> None:
        self._zone = zone
        known = {cell: found for cell in cells if (found := _readings(cell))}
        self._orders = [order for order in _ORDERS if all(order in r for r in known.values())]
        for cell, readings in known.items():
            if len({readings[order] for order in self._orders}) > 1:
                choices = {order: in_words(readings[order]) for order in self._orders}
                question = _("Which day is %(cell)s? The other dates will be read the same way.")
                self._orders = [ask(answers, "date_order", question % {"cell": cell}, choices)]

    def read(self, cell: str) -> date:
        readings = _readings(cell)
        if not readings:
            raise BadCell(_("“%(cell)s” is not a date. Write it as 2 March 2026.") % {"cell": cell})
        days = {readings[order] for order in self._orders or readings}
        if len(days) > 1:
            problem = _(
                "“%(cell)s” is unclear, as the file puts the day first in some dates and the "
                "month in others. Write the month as a word."
            )
            raise BadCell(problem % {"cell": cell})
        self._require_same_day_here(cell)
        return days.pop()

    def _require_same_day_here(self, cell: str) -> None:
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell)
            if moment.tzinfo and moment.astimezone(self._zone).date() != moment.date():
                problem = _("“%(cell)s” falls on another day in this time zone. Give only the day.")
                raise BadCell(problem % {"cell": cell})


def in_words(day: date) -> str:
    return dateformat.format(day, "j F Y")


def _readings(cell: str) -> dict[str, date]:
    """The day that the cell means, in each order of day, month and year in which it means one."""
    plain = folded(cell[:60])
    plain = re.sub(_WEEKDAY, "", re.sub(_CLOCK, "", plain))
    if serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", plain):
        day = _SERIAL_ZERO + timedelta(int(serial[1]))
        return dict.fromkeys(_ORDERS, day) if day.year in YEARS else {}
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain)
    parts = re.findall(
        r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b|[年月日]", " ", plain)
    )
    if len(parts) != 3:
        return {}
    if evident := _evident_order(parts):
        found = _day(parts, evident)
        return dict.fromkeys(_ORDERS, found) if found else {}
    return {order: each for order in _ORDERS if (each := _day(parts, order))}


def _evident_order(parts: list[str]) -> str | None:
    if not parts[0].isdecimal():
        return "mdy"
    if len(parts[0]) == 4:
        return "ymd"
    return None if parts[1].isdecimal() else "dmy"


def _day(parts: list[str], order: str) -> date | None:
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if len(day) > 2 or len(year) not in (2, 4):
        return None
    try:
        # As POSIX does, 69 is 1969 and 68 is 2068.
        full_year = int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100
        found = date(full_year, _month(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if found.year in YEARS else None


def _month(word: str) -> int:
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(word) >= 3 and name.startswith(word):
            return number
    return int(word)
