"""Rows of a dataclass as an HTML table, and as CSV with every field."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from datetime import datetime
from functools import lru_cache
from html import escape
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse
from django.utils.safestring import SafeString

from ui.downloads import csv_download

_Row = TypeVar("_Row")
_ANY_ID = str(UUID(int=0))


@dataclass(frozen=True)
class Table(Generic[_Row]):
    name: str
    kind: type[_Row]
    rows: Sequence[_Row]
    # Each heading, and what makes its cell. Without any, the table is only a download.
    columns: Sequence[tuple[str, Callable[[_Row], object]]] = ()
    # The rows on this page, if not all.
    shown: Sequence[_Row] | None = None

    def html(self) -> SafeString:
        # In a template, a few thousand cells would take longer than a page may.
        head = "".join(f'<th scope="col">{escape(label)}</th>' for label, _ in self.columns)
        opens = ["<td>", *(f'<td data-label="{escape(label)}">' for label, _ in self.columns[1:])]
        cells = [(tag, cell) for tag, (_, cell) in zip(opens, self.columns, strict=True)]
        body = "".join(
            "<tr>" + "".join(f"{tag}{_safe(cell(row))}</td>" for tag, cell in cells) + "</tr>"
            for row in (self.rows if self.shown is None else self.shown)
        )
        opening = f'<table class="stacks numbers" id="{escape(self.name)}">'
        return SafeString(f"{opening}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")

    def csv(self) -> HttpResponse:
        rows = (list(_values(row)) for row in self.rows)
        return csv_download(f"{self.name}.csv", list(_names(self.kind)), rows)


def two_lines(main: object, detail: object) -> SafeString:
    """A cell with a quieter second line."""
    return SafeString(f'{_safe(main)} <div class="soft">{_safe(detail)}</div>')


def address(route: str, pk: UUID) -> str:
    """As `reverse`, which for each of 200 rows would be a tenth of a page's time."""
    return _address(route).replace(_ANY_ID, str(pk))


def link(url: str, text: object) -> SafeString:
    return SafeString(f'<a href="{escape(url)}">{_safe(text)}</a>')


def tag(text: object, style: str = "") -> SafeString:
    return SafeString(f'<span class="tag {escape(style)}">{_safe(text)}</span>')


def joined(*parts: object, by: str = " ") -> SafeString:
    """`by` is markup."""
    return SafeString(by.join(_safe(part) for part in parts if part))


@lru_cache
def _address(route: str) -> str:
    return reverse(route, args=[_ANY_ID])


def _safe(value: object) -> str:
    return value if isinstance(value, SafeString) else escape(str(value))


def _names(kind: Any) -> Iterator[str]:
    for field in fields(kind):
        if is_dataclass(field.type):
            yield from (f"{field.name}_{name}" for name in _names(field.type))
        else:
            yield field.name


def _values(row: Any) -> Iterator[object]:
    for value in vars(row).values():
        if isinstance(value, float):
            yield float(f"{value:.7g}")
        elif isinstance(value, bool):
            yield str(value).lower()
        elif isinstance(value, datetime):
            yield value.isoformat(timespec="seconds")
        elif isinstance(value, list):
            yield " | ".join(map(str, value))
        elif is_dataclass(value):
            yield from _values(value)
        else:
            yield value
