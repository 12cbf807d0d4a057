"""Orders and records as plain values. Model instances would take most of a chart's time."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from residents.models import Administration, MedicationOrder
from residents.models.administrations import DIFFERING
from residents.models.medication import quanta, summing_unit

FOREVER = date.max.toordinal()
# By order: the ordinal of a day, and the quanta that its records add to that day.
Differences = dict[str, dict[int, int]]


class Terms(NamedTuple):
    """What an order prescribes. Ids are in hex, and days are ordinals."""

    id: str
    drug: str
    unit: str
    daily_quanta: int
    as_needed: bool
    first: int
    last: int


class Instances:
    """The orders themselves, fetched in one query when the first of them is asked for."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = list(ids)

    @cached_property
    def by_id(self) -> dict[str, MedicationOrder]:
        return {order.pk.hex: order for order in MedicationOrder.objects.filter(pk__in=self._ids)}


def terms_by_wearer(orders: QuerySet[MedicationOrder]) -> dict[UUID, list[Terms]]:
    texts = _as_text("wearer", "id", "dose", "start", "end")
    rows = orders.values_list(*texts, "drug", "unit", "times_per_day", "as_needed")
    found = defaultdict(list)
    for wearer, pk, dose, start, end, drug, unit, times, as_needed in rows:
        daily, days = _quanta(dose, unit) * times, (_ordinal(start), _ordinal(end))
        found[wearer].append(Terms(_hex(pk), drug, summing_unit(unit), daily, as_needed, *days))
    return {UUID(wearer): terms for wearer, terms in found.items()}


def differences_of(records: QuerySet[Administration]) -> Differences:
    rows = records.filter(DIFFERING).order_by().values_list(*_as_text("order", "day"), "difference")
    found: Differences = defaultdict(dict)
    for order, text, difference in rows:
        days, day = found[order], _ordinal(text)
        days[day] = days.get(day, 0) + difference
    return {_hex(order): days for order, days in found.items()}


def _as_text(*fields: str) -> list[Cast]:
    return [Cast(field, TextField()) for field in fields]


def _hex(uuid: str) -> str:
    """PostgreSQL writes a UUID with hyphens, and SQLite without."""
    return uuid.replace("-", "")


@lru_cache(maxsize=8192)
def _ordinal(day: str | None) -> int:
    return date.fromisoformat(day).toordinal() if day else FOREVER


@lru_cache(maxsize=1024)
def _quanta(dose: str, unit: str) -> int:
    return quanta(Decimal(dose), unit)
