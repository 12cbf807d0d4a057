"""Recording what became of a dose."""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from residents.medication.checks import is_slip
from residents.medication.orders import AlreadyWithdrawn, withdraw
from residents.medication.wording import days_text, dose_text, frequency_text
from residents.models import Administration, MedicationOrder, User
from residents.models.medication import in_summing_unit

# A nurse's watch may run ahead of the server's clock.
_CLOCK_SLACK = timedelta(minutes=5)


class Outdated(Exception):
    """Someone else has recorded the dose or changed its order. The message says which."""


def record_dose(record: Administration, user: User) -> None:
    """Raises ValidationError for a dose that cannot be, and Outdated if another came first."""
    with record.facility.locked():
        if record.replaces:
            withdraw_record(record.replaces, user)
            record.order_id = Administration.objects.get(pk=record.replaces.pk).order_id
        record.order = MedicationOrder.objects.get(pk=record.order_id)
        if record.order.withdrawn_at:
            raise Outdated(_("Not recorded: the order has been changed. Check the new one."))
        _check_moment(record)
        _check_outcome(record)
        _require_unrecorded(record)
        record.recorded_by = user
        record.save(force_insert=True)


def withdraw_record(record: Administration, user: User) -> None:
    # In the lock, or a revision that is under way could restate the record and so revive it.
    with record.facility.locked():
        if not withdraw(Administration.objects.filter(pk=record.pk), user):
            raise AlreadyWithdrawn


def _check_moment(record: Administration) -> None:
    order, facility = record.order, record.facility
    if record.day > facility.today():
        raise ValidationError({"day": _("A dose cannot be recorded before its day.")})
    if not order.covers(record.day):
        text = _("Choose a day of this order, which runs %(days)s.")
        raise ValidationError({"day": text % {"days": days_text(order.start, order.end)}})
    if record.time is not None:
        moment = datetime.combine(record.day, record.time, facility.zone)
        if moment > timezone.now() + _CLOCK_SLACK:
            raise ValidationError({"time": _("That time is still to come.")})


def _check_outcome(record: Administration) -> None:
    order = record.order
    is_extra = record.dose_number > order.times_per_day
    if record.outcome == Administration.Outcome.GIVEN:
        # What was given must be counted even if it was wrong. The note shows that it is no typo.
        if not record.note and (surprise := _surprise(record, is_extra)):
            advice = _("If that is what was given, say why in the note.")
            raise ValidationError({"note": f"{surprise} {advice}"})
    elif record.amount is not None:
        raise ValidationError({"amount": _("Leave the amount empty for a held or refused dose.")})
    elif order.as_needed:
        raise ValidationError({"outcome": _("An as-needed dose is recorded only when given.")})
    elif is_extra:
        raise ValidationError({"dose_number": _beyond_the_order(record)})


def _surprise(record: Administration, is_extra: bool) -> str:
    if is_extra:
        return _beyond_the_order(record)
    if record.amount is None:
        return ""
    order = record.order
    unit = record.unit or order.unit
    given = in_summing_unit(record.amount, unit)
    if given <= order.single_dose and not is_slip(given, order.single_dose):
        return ""
    return _("The order is for %(dose)s, and this is %(given)s.") % {
        "dose": dose_text(order.dose, order.unit),
        "given": dose_text(record.amount, unit),
    }


def _beyond_the_order(record: Administration) -> str:
    return _("This is dose %(n)s of the day, and the order says %(frequency)s.") % {
        "n": record.dose_number,
        "frequency": frequency_text(record.order),
    }


def _require_unrecorded(record: Administration) -> None:
    same = record.order.administrations.filter(
        day=record.day, dose_number=record.dose_number, withdrawn_at=None
    )
    if rival := same.first():
        text = _("Dose %(n)s was already recorded by %(name)s: %(record)s. Nothing was added.")
        raise Outdated(text % {"n": rival.dose_number, "name": rival.recorded_by, "record": rival})
