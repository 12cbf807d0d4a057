"""Dates as people write them, and whether a log's are day first or month first."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import lru_cache

from motion._errors import LogError, MissingDetail
from motion.readers._blocks import Day
from motion.readers._options import DATE_ORDERS

_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = DATE_ORDERS
# How they begin in English, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTHS = (
    "jan|ene|gen", "feb|f[eé]v", "m[aä]r|mrt|mrz", "apr|avr|abr", "ma[iyg]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ck]t|ott|out", "nov", "d[eé][cz]|dic",
)  # fmt: skip
_EPOCH = date(1970, 1, 1)
_RECENT_DAYS = 60


@lru_cache(maxsize=10_000)
def readings_of(text: str) -> dict[str, date]:
    """The date under each order that gives one."""
    numbers = re.findall(r"[0-9]+", text)
    if len(numbers) == 1:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 2:
        words = re.findall(r"[^\W\d_]+", text.lower())
        months = [str(n) for w in words for n, m in enumerate(_MONTHS, 1) if re.match(m, w)]
        day, year = sorted(numbers, key=lambda number: len(number) == 4)
        # The last, since a weekday comes before it: "mar" is also a Tuesday.
        ways = dict.fromkeys(DATE_ORDERS, (year, months[-1], day)) if months else {}
    elif len(numbers[0]) == 4:
        ways = dict.fromkeys(DATE_ORDERS, (numbers[0], numbers[1], numbers[2]))
    else:
        a, b, c = numbers
        ways = {_DAY_FIRST: (c, b, a), _MONTH_FIRST: (c, a, b), _YEAR_FIRST: (a, b, c)}
    readings = {}
    for order, (year, month, day) in ways.items():
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        with suppress(ValueError):
            if len(year) in (2, 4) and 1900 <= century + int(year) <= 2200:
                readings[order] = date(century + int(year), int(month), int(day))
    return readings


def days_since_1970(
    written: Iterable[Day], stated: str | None, today: date | None = None
) -> dict[str, int]:
    """By each date's text."""
    days: dict[str, Day] = {}
    for day in sorted(written, key=lambda day: day.line):
        days.setdefault(day.text, day)
    dated = [day for day in days.values() if readings_of(day.text)]
    order = _order_of(dated, stated, today)
    return {day.text: (readings_of(day.text)[order] - _EPOCH).days for day in dated}


def _order_of(days: list[Day], stated: str | None, today: date | None) -> str:
    orders = [stated] if stated else _usual_orders(days, today)
    for day in days:
        orders = [order for order in orders if order in readings_of(day.text)]
        if not orders and stated:
            cause = f"“{day.text}” is not a {stated} date. Say which order the dates are in."
            raise MissingDetail(cause, detail="date_order", line=day.line)
        if not orders:
            cause = f"“{day.text}” is not in the same order as the dates before it."
            raise LogError(cause, line=day.line)
    dates = {order: [readings_of(day.text)[order] for day in days] for order in orders}
    if len({tuple(each) for each in dates.values()}) == 1:
        return orders[0]
    # A log that passes midnight runs on to the next day, not to the next month.
    running_on = [order for order in orders if _runs_on(dates[order])]
    if len(running_on) == 1:
        return running_on[0]
    day = next(day for day in days if len({readings_of(day.text)[o] for o in orders}) > 1)
    dates_meant = dict.fromkeys(readings_of(day.text)[order] for order in orders)
    meanings = " or ".join(f"{each.day} {each:%B %Y}" for each in dates_meant)
    cause = f"“{day.text}” could be {meanings}. Say which order the dates are in."
    raise MissingDetail(cause, detail="date_order", line=day.line)


def _usual_orders(days: list[Day], today: date | None) -> list[str]:
    """Few put the month first with dots, or a short year first without dashes."""
    if not days:
        return [_DAY_FIRST]
    text = days[0].text
    usual = list(DATE_ORDERS) if "-" in text else [_DAY_FIRST, _MONTH_FIRST]
    usual = [_DAY_FIRST] if re.search(r"\d\. ?\d", text) else usual
    # Unless that would make this week's log years old.
    year_first = readings_of(text).get(_YEAR_FIRST)
    if (
        today
        and year_first
        and _YEAR_FIRST not in usual
        and -1 <= (today - year_first).days <= _RECENT_DAYS
    ):
        usual.append(_YEAR_FIRST)
    return usual if set(usual) & set(readings_of(text)) else list(DATE_ORDERS)


def _runs_on(dates: list[date]) -> bool:
    distinct = {each.toordinal() for each in dates}
    followed = sum(day + 1 in distinct for day in distinct)
    return followed > 0 and followed >= (len(distinct) - 1) / 2
