"""The daily doses that follow from orders and from the records that differ from them."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from uuid import UUID

import numpy as np
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from residents.models import Administration, MedicationOrder, Wearer
from residents.models.administrations import DIFFERING
from residents.models.medication import QUANTA_PER_UNIT, quanta

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# By the hex of an order's id: the ordinal of a day, and what a record adds to it in quanta.
_Differences = Mapping[str, Sequence[tuple[int, int]]]


@lru_cache(maxsize=4096)
def drug_key(name: str) -> str:
    """The same for names that differ only in case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass(frozen=True)
class Doses:
    """One value for each day, in the unit of the course."""

    ordered: Floats  # what the regular orders prescribe
    regular: Floats  # given amounts, and scheduled doses that have no record
    as_needed: Floats  # as-needed doses recorded as given
    may_have_as_needed: Flags

    @property
    def total(self) -> Floats:
        # Rounded to quanta, so that 0.1 + 0.2 equals another day's 0.3.
        return np.rint((self.regular + self.as_needed) * QUANTA_PER_UNIT) / QUANTA_PER_UNIT


@dataclass(frozen=True)
class Course:
    """The standing orders of one drug for one wearer, which add up where they overlap.

    A drug that is ordered in units that do not convert, such as mg and ml, has a course for each.
    """

    drug: str
    unit: str
    orders: list[MedicationOrder]
    _differences: _Differences = field(default_factory=dict, repr=False)
    _read: tuple[date, date] = field(default=(date.min, date.max), repr=False)

    @property
    def key(self) -> str:
        return drug_key(self.drug)

    def runs_within(self, first: date, last: date) -> bool:
        return any(o.start <= last and first <= (o.end or date.max) for o in self.orders)

    def ordered_on(self, day: date) -> Decimal:
        regular = (order for order in self.orders if not order.as_needed)
        return sum((order.daily_dose for order in regular if order.covers(day)), Decimal(0))

    def dose_on(self, day: date) -> Decimal:
        """All that was taken, regular and as needed."""
        self._require_read(day, day)
        wanted = day.toordinal()
        records = (self._differences.get(o.pk.hex, ()) for o in self.orders if o.covers(day))
        difference = sum(step for each in records for on, step in each if on == wanted)
        return self.ordered_on(day) + Decimal(difference) / QUANTA_PER_UNIT

    def doses(self, first: date, last: date) -> Doses:
        self._require_read(first, last)
        origin, days = first.toordinal(), max((last - first).days + 1, 0)
        ordered, changes, as_needed = sums = np.zeros((3, days), np.int64)
        allowed = np.zeros(days, np.bool_)
        for order in self.orders:
            stop = (order.end or last).toordinal() + 1
            span = slice(max(order.start.toordinal() - origin, 0), max(stop - origin, 0))
            if order.as_needed:
                allowed[span] = True
            else:
                ordered[span] += quanta(order.dose, order.unit) * order.times_per_day
            target = as_needed if order.as_needed else changes
            for day, difference in self._differences.get(order.pk.hex, ()):
                if 0 <= day - origin < days:
                    target[day - origin] += difference
        changes += ordered
        in_units = sums / QUANTA_PER_UNIT
        return Doses(in_units[0], in_units[1], in_units[2], allowed)

    def _require_read(self, first: date, last: date) -> None:
        """Outside the days that were read, a held dose would pass for a given one."""
        if first <= last and (first < self._read[0] or last > self._read[1]):
            raise ValueError(f"Records were read only from {self._read[0]} to {self._read[1]}.")


def courses_of(orders: Iterable[MedicationOrder]) -> list[Course]:
    """One wearer's courses, for any day. It takes a query: for many wearers use `courses_for`."""
    standing = [order for order in orders if order.withdrawn_at is None]
    records = Administration.objects.filter(order__in=[order.pk for order in standing])
    return _courses(standing, _differences(records), (date.min, date.max))


def courses_for(
    wearers: Iterable[Wearer], first: date, last: date, drug: str | None = None
) -> dict[UUID, list[Course]]:
    """Every course of each wearer, even one outside the dates, with its doses within them."""
    by_wearer: dict[UUID, list[MedicationOrder]] = {wearer.pk: [] for wearer in wearers}
    orders = MedicationOrder.objects.filter(wearer__in=list(by_wearer), withdrawn_at=None)
    if drug is not None:
        # SQLite folds the case of ASCII letters only, so names are compared here.
        names = orders.order_by().values_list("drug", flat=True).distinct()
        orders = orders.filter(drug__in=[n for n in names if drug_key(n) == drug_key(drug)])
    for order in orders:
        by_wearer[order.wearer_id].append(order)
    records = Administration.objects.filter(order__in=orders, day__range=(first, last))
    differences = _differences(records)
    return {pk: _courses(own, differences, (first, last)) for pk, own in by_wearer.items()}


def _courses(
    orders: Iterable[MedicationOrder], differences: _Differences, read: tuple[date, date]
) -> list[Course]:
    groups: dict[tuple[str, str], list[MedicationOrder]] = defaultdict(list)
    for order in orders:
        groups[drug_key(order.drug), order.daily_unit].append(order)
    return [
        Course(group[0].drug, unit, group, differences, read)
        for (_, unit), group in sorted(groups.items())
    ]


def _differences(records: QuerySet[Administration]) -> _Differences:
    # As text, since making a UUID for each row would take longer than all the rest.
    columns = Cast("order", TextField()), Cast("day", TextField()), "difference"
    found = defaultdict(list)
    for order, day, difference in records.filter(DIFFERING).order_by().values_list(*columns):
        found[order].append((date.fromisoformat(day).toordinal(), difference))
    return {order.replace("-", ""): each for order, each in found.items()}
