"""The ways to alter a wearer's orders, each as the orders that go and those that come.

Nothing is saved here, so that a revision can be shown before `orders.apply` carries it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from residents.medication.courses import drug_key
from residents.medication.wording import day_text, days_text
from residents.models import MedicationOrder

MAX_STEPS = 12
MAX_STEP_DAYS = 366
_Reason = MedicationOrder.Reason
_COPIED = ("facility", "wearer", "drug", "dose", "unit", "times_per_day", "as_needed", "note")


@dataclass(frozen=True)
class Revision:
    entered: list[MedicationOrder]
    retired: list[MedicationOrder] = field(default_factory=list)
    reason: str = ""
    # The retired order again, with an earlier last day.
    shortened: MedicationOrder | None = None

    @property
    def orders(self) -> list[MedicationOrder]:
        """All that it saves, earliest first."""
        return [self.shortened, *self.entered] if self.shortened else self.entered


class Step(NamedTuple):
    dose: Decimal
    times_per_day: int
    days: int | None  # none for a last step that continues


def addition(order: MedicationOrder) -> Revision:
    return Revision([order])


def correction(old: MedicationOrder, **changes: Any) -> Revision:
    return Revision([copy_of(old, replaces=old, **changes)], [old], _Reason.CORRECTED)


def withdrawal(old: MedicationOrder) -> Revision:
    return Revision([], [old], _Reason.WITHDRAWN)


def dose_change(old: MedicationOrder, start: date, **changes: Any) -> Revision:
    """The new dose runs until the old one would have ended."""
    _require_day_of(old, start)
    return _succession(old, [copy_of(old, start=start, **changes)])


def taper(
    like: MedicationOrder, steps: Sequence[Step], old: MedicationOrder | None = None
) -> Revision:
    """An order for each step, from the first day of `like`. It takes over from `old`."""
    if any(step.days is None for step in steps[:-1]):
        raise ValidationError(_("Only the last step can be without a number of days."))
    start = like.start
    if old:
        _require_day_of(old, start)
    orders = []
    for dose, times, days in steps:
        end = start + timedelta(days - 1) if days else None
        orders.append(copy_of(like, dose=dose, times_per_day=times, start=start, end=end))
        start += timedelta(days or 0)
    return _succession(old, orders) if old else Revision(orders)


def stop(old: MedicationOrder, end: date, *, and_later: bool = False) -> Revision:
    """`and_later` also cancels the drug's later orders, such as the rest of a taper."""
    if old.end and end > old.end:
        text = _("The order already ends on %(day)s. To make it run longer, correct it.")
        raise ValidationError({"end": text % {"day": day_text(old.end)}})
    if end < old.start - timedelta(1):
        text = _("The order begins on %(day)s. If it is never to be given, withdraw it.")
        raise ValidationError({"end": text % {"day": day_text(old.start)}})
    later = [order for order in later_orders(old) if order.start > end] if and_later else []
    return Revision([], [old, *later], _Reason.STOPPED, _until(old, end))


def later_orders(old: MedicationOrder) -> list[MedicationOrder]:
    later = old.wearer.orders.filter(withdrawn_at=None, start__gt=old.start).order_by("start")
    return [order for order in later if drug_key(order.drug) == drug_key(old.drug)]


def _succession(old: MedicationOrder, orders: list[MedicationOrder]) -> Revision:
    shortened = _until(old, orders[0].start - timedelta(1))
    if shortened is None:
        orders[0].replaces = old
    return Revision(orders, [old], _Reason.CHANGED, shortened)


def _until(old: MedicationOrder, end: date) -> MedicationOrder | None:
    return copy_of(old, end=end, replaces=old) if end >= old.start else None


def _require_day_of(old: MedicationOrder, start: date) -> None:
    if not old.covers(start):
        text = _("Choose a day of this order, which runs %(days)s.")
        raise ValidationError({"start": text % {"days": days_text(old.start, old.end)}})


def copy_of(order: MedicationOrder, **changes: Any) -> MedicationOrder:
    fields = {name: getattr(order, name) for name in (*_COPIED, "start", "end")}
    copy = MedicationOrder(**fields | changes)
    copy.clean()
    return copy
