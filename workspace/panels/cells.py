"""How figures are written in tables."""

from collections.abc import Iterable
from datetime import date
from typing import Any
from uuid import UUID

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from residents.models import Wearer
from ui.panels import Download
from ui.tables import Table, address, joined, link, tag, two_lines

MISSING = "\u2013"


def tenths(percent: float | None) -> str:
    return MISSING if percent is None else f"{percent:.1f}%"


def mean_and_sd(mean: float | None, sd: float | None) -> str:
    return tenths(mean) if sd is None else f"{tenths(mean)}\u00a0±\u00a0{sd:.1f}"


def hours(value: float | None) -> str:
    return MISSING if value is None else f"{value:.1f}\u00a0h"


def signed(points: float) -> str:
    return f"{points:+.1f}".replace("-", "\u2212")


def difference(points: float | None, low: float | None, high: float | None) -> object:
    if points is None:
        return MISSING
    if low is None or high is None:
        return signed(points)
    return two_lines(signed(points), f"{signed(low)}\u00a0{_('to')}\u00a0{signed(high)}")


def p_value(p: float | None) -> str:
    return MISSING if p is None else "<\u00a00.001" if p < 0.001 else f"{p:.3f}"


def person(row: Any, route: str, query: str = "") -> object:
    """A row's name, as a link to one of their tabs."""
    name = link(address(route, row.wearer) + query, row.name)
    is_staff = getattr(row, "kind", "") == Wearer.Kind.STAFF
    return joined(name, tag(_("Staff"))) if is_staff else name


def names(people: Iterable[tuple[UUID, str]], route: str, query: str = "") -> SafeString:
    links = joined(*(link(address(route, pk) + query, name) for pk, name in people), by="</li><li>")
    return SafeString(f'<ul class="names"><li>{links}</li></ul>')


def dates_query(first: date, last: date) -> str:
    return f"?first={first}&last={last}"


def download(table: Table[Any], label: str = "") -> Download:
    return Download(table.name, label or _("the numbers"), table.csv)


def rounded(values: Iterable[float | None]) -> list[float | None]:
    """For a chart, whose JSON would otherwise be mostly digits that nobody sees."""
    return [None if value is None else round(value, 2) for value in values]
