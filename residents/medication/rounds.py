"""The doses of one day, each with its record if it has one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from uuid import UUID

from django.db.models import Q, QuerySet

from residents.medication.courses import drug_key
from residents.models import Administration, MedicationOrder


@dataclass(frozen=True)
class DayOfOrder:
    order: MedicationOrder
    records: dict[int, Administration]

    @property
    def doses(self) -> list[tuple[int, Administration | None]]:
        """By number. An as-needed order has one open dose, until it reaches its limit."""
        numbers = set(self.records)
        if not self.order.as_needed:
            numbers.update(range(1, self.order.times_per_day + 1))
        elif not self.is_at_limit:
            numbers.add(self.first_open_number)
        return [(number, self.records.get(number)) for number in sorted(numbers)]

    @property
    def first_open_number(self) -> int:
        return min(set(range(1, len(self.records) + 2)) - self.records.keys())

    @property
    def is_complete(self) -> bool:
        return self.first_open_number > self.order.times_per_day

    @property
    def is_at_limit(self) -> bool:
        given = sum(record.amount is not None for record in self.records.values())
        return self.order.as_needed and given >= self.order.times_per_day


def in_force(orders: QuerySet[MedicationOrder], day: date) -> QuerySet[MedicationOrder]:
    return orders.filter(Q(end=None) | Q(end__gte=day), start__lte=day, withdrawn_at=None)


def days_of(orders: Iterable[MedicationOrder], day: date) -> list[DayOfOrder]:
    """Regular orders come before as-needed ones."""
    listed = sorted(orders, key=lambda order: (order.as_needed, drug_key(order.drug)))
    standing = Administration.objects.filter(order__in=listed, day=day, withdrawn_at=None)
    records: dict[UUID, dict[int, Administration]] = defaultdict(dict)
    for record in standing.select_related("recorded_by"):
        records[record.order_id][record.dose_number] = record
    return [DayOfOrder(order, records[order.pk]) for order in listed]
