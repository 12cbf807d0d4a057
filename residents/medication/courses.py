"""The daily doses that follow from orders and from the records that differ from them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from residents.medication._rows import (
    Differences,
    Instances,
    Terms,
    differences_of,
    terms_by_wearer,
)
from residents.models import Administration, MedicationOrder, Wearer
from residents.models.medication import QUANTA_PER_UNIT
from residents.names import folded

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@lru_cache(maxsize=4096)
def drug_key(name: str) -> str:
    """The same for names that differ only in case and spacing."""
    return folded(name)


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


class _Reading(NamedTuple):
    """What the courses that were read together share."""

    instances: Instances
    differences: Differences
    first: date
    last: date


@dataclass(frozen=True)
class Course:
    """The standing orders of one drug for one wearer, which add up where they overlap.

    A drug that is ordered in units that do not convert, such as mg and ml, has a course for each.
    """

    drug: str
    unit: str
    _terms: list[Terms] = field(repr=False)
    _reading: _Reading = field(repr=False, compare=False)

    @property
    def key(self) -> str:
        return drug_key(self.drug)

    @property
    def orders(self) -> list[MedicationOrder]:
        """The first use takes one query, for all the courses that were read together."""
        return [self._reading.instances.by_id[terms.id] for terms in self._terms]

    @property
    def began(self) -> date:
        """The first day of the earliest order."""
        return date.fromordinal(min(terms.first for terms in self._terms))

    def runs_within(self, first: date, last: date) -> bool:
        return bool(self._in_force(first, last))

    def ordered_on(self, day: date) -> Decimal:
        regular = (terms for terms in self._in_force(day, day) if not terms.as_needed)
        return Decimal(sum(terms.daily_quanta for terms in regular)) / QUANTA_PER_UNIT

    def dose_on(self, day: date) -> Decimal:
        """All that was taken, regular and as needed."""
        self._require_read(day, day)
        changes = (self._differences(t).get(day.toordinal(), 0) for t in self._in_force(day, day))
        return self.ordered_on(day) + Decimal(sum(changes)) / QUANTA_PER_UNIT

    def doses(self, first: date, last: date) -> Doses:
        self._require_read(first, last)
        origin, days = first.toordinal(), max((last - first).days + 1, 0)
        sums, allowed = np.zeros((3, days), np.int64), np.zeros(days, np.bool_)
        ordered, regular, as_needed = sums[0], sums[1], sums[2]
        for terms in self._in_force(first, last):
            span = slice(max(terms.first - origin, 0), terms.last + 1 - origin)
            if terms.as_needed:
                allowed[span] = True
            else:
                ordered[span] += terms.daily_quanta
            target = (as_needed if terms.as_needed else regular).data  # quick for single items
            for day, difference in self._differences(terms).items():
                if 0 <= day - origin < days:
                    target[day - origin] += difference
        regular += ordered
        in_units = sums / QUANTA_PER_UNIT
        return Doses(in_units[0], in_units[1], in_units[2], allowed)

    def _in_force(self, first: date, last: date) -> list[Terms]:
        since, until = first.toordinal(), last.toordinal()
        return [terms for terms in self._terms if terms.first <= until and since <= terms.last]

    def _differences(self, terms: Terms) -> dict[int, int]:
        return self._reading.differences.get(terms.id, {})

    def _require_read(self, first: date, last: date) -> None:
        """Outside the days that were read, a held dose would pass for a given one."""
        read = self._reading
        if first <= last and (first < read.first or last > read.last):
            raise ValueError(f"Records were read only from {read.first} to {read.last}.")


def courses_for(
    wearers: Iterable[Wearer], first: date, last: date, drug: str | None = None
) -> dict[UUID, list[Course]]:
    """Every course of each wearer, even one outside the dates, with its doses within them."""
    keys = [wearer.pk for wearer in wearers]
    orders = MedicationOrder.objects.filter(wearer__in=keys, withdrawn_at=None)
    if drug is not None:
        orders = orders_of_drug(orders, drug)
    return _read(keys, orders, first, last)


def _read(
    keys: list[UUID], orders: QuerySet[MedicationOrder], first: date, last: date
) -> dict[UUID, list[Course]]:
    terms = terms_by_wearer(orders)
    ids = {each.id for own in terms.values() for each in own}
    records = Administration.objects.filter(order__in=orders, day__range=(first, last))
    differences = differences_of(records)
    if not differences.keys() <= ids:  # an order was replaced, and took its records along
        return _read(keys, orders, first, last)
    reading = _Reading(Instances(ids), differences, first, last)
    return {pk: _courses(terms.get(pk, ()), reading) for pk in keys}


def orders_of_drug(orders: QuerySet[MedicationOrder], drug: str) -> QuerySet[MedicationOrder]:
    # SQLite folds the case of ASCII letters only, so names are compared here.
    names = orders.order_by().values_list("drug", flat=True).distinct()
    return orders.filter(drug__in=[name for name in names if drug_key(name) == drug_key(drug)])


def _courses(orders: Iterable[Terms], reading: _Reading) -> list[Course]:
    groups: dict[tuple[str, str], list[Terms]] = defaultdict(list)
    for terms in orders:
        groups[drug_key(terms.drug), terms.unit].append(terms)
    return [Course(own[0].drug, unit, own, reading) for (_, unit), own in sorted(groups.items())]
