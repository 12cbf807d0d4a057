"""Entering orders, and the daily doses that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from residents.models import MedicationOrder, User


class AlreadyWithdrawn(Exception):
    """Someone else corrected or withdrew the order first."""


@transaction.atomic
def enter_order(order: MedicationOrder, user: User) -> None:
    if order.replaces:
        withdraw_order(order.replaces, user)
    order.entered_by = user
    order.save(force_insert=True)


def withdraw_order(order: MedicationOrder, user: User) -> None:
    standing = MedicationOrder.objects.filter(pk=order.pk, withdrawn_at=None)
    if not standing.update(withdrawn_at=timezone.now(), withdrawn_by=user):
        raise AlreadyWithdrawn


@dataclass(frozen=True)
class Course:
    """The standing orders of one drug for one wearer, which add up where they overlap."""

    drug: str
    unit: str
    orders: list[MedicationOrder]

    def dose_on(self, day: date) -> Decimal:
        return sum((order.daily_dose for order in self.orders if order.covers(day)), Decimal(0))


def courses_of(orders: Iterable[MedicationOrder]) -> list[Course]:
    courses: dict[tuple[str, str], Course] = {}
    for order in orders:
        if order.withdrawn_at is None:
            key = (" ".join(order.drug.casefold().split()), order.daily_unit)
            courses.setdefault(key, Course(order.drug, order.daily_unit, [])).orders.append(order)
    return [courses[key] for key in sorted(courses)]
