"""A person leaves, or comes back. Their record stays."""

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.wear import save_period
from privacy.models import Discharge, Erasure
from prompts.phones import opt_out
from residents.medication import orders, revisions
from residents.models import User, Wearer


def is_discharged(wearer: Wearer) -> bool:
    """One who was only archived may still have a band."""
    return wearer.archived and not wearer.wear_periods.filter(end=None).exists()


def discharge(wearer: Wearer, user: User) -> None:
    """Alerts stay open: only a nurse closes one."""
    with wearer.facility.locked():
        wearer.refresh_from_db()
        if is_discharged(wearer):
            raise ValidationError(_("%s has already been discharged.") % wearer)
        for period in wearer.wear_periods.filter(end=None):
            period.end = max(timezone.now(), period.start)
            save_period(period)
        opt_out(wearer, user)
        _stop_orders(wearer, user)
        wearer.archived = True
        wearer.save(update_fields=["archived"])
        Discharge.objects.create(facility=wearer.facility, wearer=wearer, user=user)


def readmit(wearer: Wearer) -> None:
    with wearer.facility.locked():
        if Erasure.objects.filter(wearer=wearer).exists():
            raise ValidationError(_("Their record is being erased. Register them as a new person."))
        wearer.archived = False
        wearer.save(update_fields=["archived"])


def _stop_orders(wearer: Wearer, user: User) -> None:
    """Or they would be back on the round, unreviewed, on the day that the person returns."""
    today = wearer.facility.today()
    for order in wearer.orders.filter(Q(end=None) | Q(end__gt=today), withdrawn_at=None):
        standing = order.administrations.filter(withdrawn_at=None)
        last = max(today, standing.aggregate(day=Max("day"))["day"] or today)
        is_begun = order.start <= last
        orders.apply(revisions.stop(order, last) if is_begun else revisions.withdrawal(order), user)
