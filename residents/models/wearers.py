from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from residents.models.facility import Registered, Room


class Wearer(Registered):
    """Someone who wears a band: a resident, or one of the staff as the reference group."""

    class Kind(models.TextChoices):
        RESIDENT = "resident", _("Resident")
        STAFF = "staff", _("Staff")

    name = models.CharField(_("Full name"), max_length=150)
    kind = models.CharField(
        _("Resident or staff"), max_length=16, choices=Kind, default=Kind.RESIDENT
    )
    reference = models.CharField(
        _("Record number"),
        max_length=50,
        blank=True,
        help_text=_("Your own number for this person. It tells apart people with the same name."),
    )
    group = models.CharField(
        _("Group"),
        max_length=50,
        blank=True,
        help_text=_("Such as a wing or a class. Clinicians can chart one group at a time."),
    )
    room = models.ForeignKey(
        Room,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="wearers",
        verbose_name=_("Usual room"),
        help_text=_("Shown on their alerts as the first place to look."),
    )

    class Meta:
        ordering = ["archived", "kind", "name", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "reference"],
                condition=~models.Q(reference=""),
                name="wearer_reference_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.reference})" if self.reference else self.name

    def clean(self) -> None:
        self.require_unique("reference", gettext("Someone else has the record number %(value)s."))
