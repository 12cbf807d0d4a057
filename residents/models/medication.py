from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from residents.models.facility import FacilityRecord
from residents.models.users import User
from residents.models.wearers import Wearer
from ui.templatetags.wording import amount

_MG_PER_UNIT = {"mg": Decimal(1), "mcg": Decimal("0.001"), "g": Decimal(1000)}
_TIMES_A_DAY = _("Enter a whole number from 1 to 24.")
YEARS = range(1950, 2100)
SMALLEST_DOSE = Decimal("0.0001")
# Doses are summed as whole numbers of the smallest one, 0.0001 micrograms, so sums are exact.
QUANTA_PER_UNIT = 10**7


def summing_unit(unit: str) -> str:
    """Weights are summed in mg. Other units do not convert."""
    return "mg" if unit in _MG_PER_UNIT else unit


def in_summing_unit(dose: Decimal, unit: str) -> Decimal:
    return dose * _MG_PER_UNIT.get(unit, Decimal(1))


def quanta(dose: Decimal, unit: str) -> int:
    return round(in_summing_unit(dose, unit) * QUANTA_PER_UNIT)


def require_likely_year(field: str, day: date | None) -> None:
    if day and day.year not in YEARS:
        text = _("Check the year, which reads %(year)s.") % {"year": day.year}
        raise ValidationError({field: text})


class MedicationOrder(FacilityRecord):
    """Never edited: a correction withdraws the order and enters another in its place."""

    class Unit(models.TextChoices):
        MG = "mg", _("mg")
        MCG = "mcg", _("micrograms")
        G = "g", _("g")
        ML = "ml", _("ml")
        UNITS = "units", _("units")

    class Reason(models.TextChoices):
        CORRECTED = "corrected", _("Corrected")
        CHANGED = "changed", _("Dose changed")
        STOPPED = "stopped", _("Stopped")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="orders")
    drug = models.CharField(_("Drug"), max_length=100)
    dose = models.DecimalField(
        _("Dose"),
        max_digits=10,
        decimal_places=4,
        validators=[MinValueValidator(SMALLEST_DOSE, _("Enter a dose above 0."))],
        help_text=_("The amount given each time."),
    )
    unit = models.CharField(_("Unit"), max_length=8, choices=Unit, default=Unit.MG)
    times_per_day = models.PositiveSmallIntegerField(
        _("Times a day"),
        validators=[MinValueValidator(1, _TIMES_A_DAY), MaxValueValidator(24, _TIMES_A_DAY)],
    )
    as_needed = models.BooleanField(
        _("Only as needed"),
        default=False,
        help_text=_("Times a day is then the most allowed. Only doses recorded as given count."),
    )
    start = models.DateField(_("First day"))
    end = models.DateField(
        _("Last day"), null=True, blank=True, help_text=_("Leave empty while it continues.")
    )
    note = models.CharField(
        _("Note"),
        max_length=200,
        blank=True,
        help_text=_("Such as when to give it, or what for. Nurses see it on the round."),
    )
    entered_at = models.DateTimeField(auto_now_add=True)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="replacement", editable=False
    )
    withdrawn_at = models.DateTimeField(null=True, editable=False)
    withdrawn_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", editable=False
    )
    withdrawal_reason = models.CharField(max_length=16, choices=Reason, blank=True, editable=False)

    class Meta:
        ordering = ["-start", "-entered_at", "id"]

    def __str__(self) -> str:
        return f"{self.drug} {amount(self.dose)} {self.get_unit_display()}"

    def clean(self) -> None:
        require_likely_year("start", self.start)
        require_likely_year("end", self.end)
        if self.start and self.end and self.end < self.start:
            raise ValidationError({"end": _("The last day cannot be before the first.")})

    def covers(self, day: date) -> bool:
        return self.start <= day <= (self.end or date.max)

    @property
    def daily_unit(self) -> str:
        return summing_unit(self.unit)

    @property
    def single_dose(self) -> Decimal:
        """In `daily_unit`."""
        return in_summing_unit(self.dose, self.unit)

    @property
    def daily_dose(self) -> Decimal:
        """In `daily_unit`. For an as-needed order, the most allowed."""
        return self.single_dose * self.times_per_day
