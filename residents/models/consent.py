from django.db import models
from django.utils.translation import gettext_lazy as _

from residents.models.facility import FacilityRecord
from residents.models.users import User
from residents.models.wearers import Wearer


class Consent(FacilityRecord):
    """In force until it is withdrawn. Consent given again is a new row, so history is kept."""

    class Purpose(models.TextChoices):
        RESEARCH = "research", _("De-identified figures for research")
        RAW_SIGNAL = "raw_signal", _("De-identified raw signal for research")

    class Giver(models.TextChoices):
        WEARER = "wearer", _("The person themselves")
        REPRESENTATIVE = "representative", _("Their legal representative")

    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="consents")
    purpose = models.CharField(max_length=16, choices=Purpose, default=Purpose.RESEARCH)
    given_by = models.CharField(_("Who consented?"), max_length=16, choices=Giver)
    given_on = models.DateField(_("Date of consent"))
    recorded_at = models.DateTimeField(auto_now_add=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    withdrawn_at = models.DateTimeField(null=True, editable=False)
    withdrawn_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", editable=False
    )

    class Meta:
        ordering = ["-recorded_at", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["wearer", "purpose"],
                condition=models.Q(withdrawn_at=None),
                name="consent_in_force_once",
            )
        ]

    def __str__(self) -> str:
        return self.get_purpose_display()
