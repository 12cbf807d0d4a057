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


class MedicationOrder(FacilityRecord):
    """Never edited: a correction withdraws the order and enters another in its place."""

    class Unit(models.TextChoices):
        MG = "mg", _("mg")
        MCG = "mcg", _("micrograms")
        G = "g", _("g")
        ML = "ml", _("ml")
        UNITS = "units", _("units")

    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="orders")
    drug = models.CharField(_("Drug"), max_length=100)
    dose = models.DecimalField(
        _("Dose"),
        max_digits=10,
        decimal_places=4,
        validators=[MinValueValidator(Decimal("0.0001"), _("Enter a dose above 0."))],
        help_text=_("The amount given each time."),
    )
    unit = models.CharField(_("Unit"), max_length=8, choices=Unit, default=Unit.MG)
    times_per_day = models.PositiveSmallIntegerField(
        _("Times a day"),
        validators=[MinValueValidator(1, _TIMES_A_DAY), MaxValueValidator(24, _TIMES_A_DAY)],
    )
    start = models.DateField(_("First day"))
    end = models.DateField(
        _("Last day"), null=True, blank=True, help_text=_("Leave empty while it continues.")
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

    class Meta:
        ordering = ["-start", "-entered_at", "id"]

    def __str__(self) -> str:
        return f"{self.drug} {amount(self.dose)} {self.get_unit_display()}"

    def clean(self) -> None:
        if self.start and self.end and self.end < self.start:
            raise ValidationError({"end": _("The last day cannot be before the first.")})

    def covers(self, day: date) -> bool:
        return self.start <= day <= (self.end or date.max)

    @property
    def daily_unit(self) -> str:
        return "mg" if self.unit in _MG_PER_UNIT else self.unit

    @property
    def daily_dose(self) -> Decimal:
        """In `daily_unit`."""
        return self.dose * self.times_per_day * _MG_PER_UNIT.get(self.unit, 1)
