"""Recording and withdrawing consent to research."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from residents.models import Consent, Facility, User, Wearer

_EARLIEST = date(2000, 1, 1)


def in_force(facility: Facility, purpose: str = Consent.Purpose.RESEARCH) -> QuerySet[Consent]:
    return Consent.objects.filter(facility=facility, purpose=purpose, withdrawn_at=None)


def consenting(facility: Facility, purpose: str = Consent.Purpose.RESEARCH) -> QuerySet[Wearer]:
    return Wearer.objects.filter(pk__in=in_force(facility, purpose).values("wearer"))


def check_consent(wearer: Wearer, purpose: str, given_on: date) -> None:
    """Call it, and save the consent, inside `facility.locked()`."""
    if in_force(wearer.facility, purpose).filter(wearer=wearer).exists():
        raise ValidationError(_("Consent is already in force for %(name)s.") % {"name": wearer})
    if given_on > wearer.facility.today():
        message = _("That day is in the future. Record consent once it has been given.")
        raise ValidationError({"given_on": message})
    if given_on < _EARLIEST:
        raise ValidationError({"given_on": _("That is before the year 2000. Check the date.")})


def record_consent(consent: Consent, user: User) -> None:
    consent.recorded_by = user
    consent.save(force_insert=True)


def withdraw_consent(consent: Consent, user: User) -> bool:
    """False if it had been withdrawn already."""
    standing = Consent.objects.filter(pk=consent.pk, withdrawn_at=None)
    return bool(standing.update(withdrawn_at=timezone.now(), withdrawn_by=user))
