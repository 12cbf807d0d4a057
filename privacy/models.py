from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from residents.models import Facility, FacilityRecord, User, Wearer

_DAYS = [MinValueValidator(1), MaxValueValidator(36_500)]


class Retention(models.Model):
    """A facility that has none keeps everything."""

    facility = models.OneToOneField(Facility, models.CASCADE, primary_key=True, related_name="+")
    signal_days = models.PositiveIntegerField(
        _("Days to keep raw signal"),
        null=True,
        blank=True,
        validators=_DAYS,
        help_text=_(
            "Counted from when a log came in. Its activity figures and alerts are kept. "
            "Leave empty to keep it for ever."
        ),
    )
    location_days = models.PositiveIntegerField(
        _("Days to keep location history"),
        null=True,
        blank=True,
        validators=_DAYS,
        help_text=_("An alert keeps its room. Leave empty to keep it for ever."),
    )

    def __str__(self) -> str:
        return str(self.facility)

    @classmethod
    def of(cls, facility: Facility) -> "Retention":
        return cls.objects.filter(facility=facility).first() or cls(facility=facility)


class Discharge(FacilityRecord):
    """Only ever added. Whether they are away now is `Wearer.archived`."""

    wearer = models.ForeignKey(Wearer, models.PROTECT, related_name="discharges")
    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-at", "id"]

    def __str__(self) -> str:
        return str(self.at)


class Erasure(models.Model):
    """One that has begun. It goes with the person, so a row that is left means unfinished work."""

    wearer = models.OneToOneField(Wearer, models.CASCADE, primary_key=True, related_name="+")
    began_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return str(self.began_at)
