"""Entering orders."""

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
