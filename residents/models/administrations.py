from typing import Any

from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from residents.models.facility import FacilityRecord
from residents.models.medication import SMALLEST_DOSE, MedicationOrder, quanta
from residents.models.users import User
from ui.templatetags import wording

# The records that make a daily dose other than the ordered one. They are few, and have an index.
DIFFERING = models.Q(withdrawn_at=None) & ~models.Q(difference=0)


class Administration(FacilityRecord):
    """What became of one dose. A correction withdraws the record and enters another.

    When its order is replaced, it moves to the new order for its day, and keeps its own amount.
    """

    class Outcome(models.TextChoices):
        GIVEN = "given", _("Given")
        HELD = "held", _("Held")
        REFUSED = "refused", _("Refused")

    order = models.ForeignKey(MedicationOrder, models.PROTECT, related_name="administrations")
    day = models.DateField(_("Day"))
    dose_number = models.PositiveSmallIntegerField(
        _("Dose of the day"),
        validators=[MinValueValidator(1)],
        help_text=_("1 for the first dose of this order on that day, 2 for the second."),
    )
    time = models.TimeField(_("Time"), null=True, blank=True)
    outcome = models.CharField(_("What happened?"), max_length=8, choices=Outcome)
    amount = models.DecimalField(
        _("Amount given"),
        max_digits=10,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[MinValueValidator(SMALLEST_DOSE, _("Enter an amount above 0."))],
    )
    unit = models.CharField(max_length=8, choices=MedicationOrder.Unit, editable=False)
    note = models.CharField(_("Note"), max_length=200, blank=True)
    # What this record adds to the ordered dose of its day, in quanta. See `settle`.
    difference = models.BigIntegerField(editable=False)
    recorded_at = models.DateTimeField(auto_now_add=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="replacement", editable=False
    )
    withdrawn_at = models.DateTimeField(null=True, editable=False)
    withdrawn_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", editable=False
    )

    class Meta:
        ordering = ["-day", "-recorded_at", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["order", "day", "dose_number"],
                condition=models.Q(withdrawn_at=None),
                name="dose_recorded_once",
            ),
            models.CheckConstraint(
                condition=models.Q(outcome="given", amount__isnull=False)
                | (~models.Q(outcome="given") & models.Q(amount__isnull=True)),
                name="only_given_doses_have_amounts",
            ),
        ]
        indexes = [
            models.Index(
                fields=["order", "day", "difference"], condition=DIFFERING, name="differing_doses"
            ),
            models.Index(fields=["facility", "-day", "-recorded_at"], name="latest_doses"),
        ]

    def __str__(self) -> str:
        if self.amount is None:
            return self.get_outcome_display()
        given = f"{wording.amount(self.amount)} {self.get_unit_display()}"
        return f"{self.get_outcome_display()} {given}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.settle()
        super().save(*args, **kwargs)

    def settle(self) -> None:
        """Fill in what follows from the order. Call it before a bulk write."""
        order = self.order
        self.unit = self.unit or order.unit
        if self.outcome == self.Outcome.GIVEN and self.amount is None:
            self.amount, self.unit = order.dose, order.unit
        scheduled = not order.as_needed and self.dose_number <= order.times_per_day
        taken = quanta(self.amount, self.unit) if self.amount else 0
        self.difference = taken - (quanta(order.dose, order.unit) if scheduled else 0)
