import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Facility(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(_("Name of the facility"), max_length=100)
    time_zone = models.CharField(_("Time zone"), max_length=64)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """A transaction that no other one of this kind overlaps: for checking, then writing."""
        with transaction.atomic():
            row = Facility.objects.select_for_update(no_key=True).get(pk=self.pk)
            self.time_zone = row.time_zone  # it may have changed while we waited
            yield


class FacilityRecord(models.Model):
    """Anything that only the users of one facility may see."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+", editable=False)

    class Meta:
        abstract = True


class Registered(FacilityRecord):
    """What administrators register. It is archived, never deleted, as history refers to it."""

    archived = models.BooleanField(
        _("Archived"), default=False, help_text=_("No longer offered in forms. History is kept.")
    )

    class Meta:
        abstract = True

    def require_unique(self, field: str, message: str) -> None:
        value = getattr(self, field)
        rivals = type(self)._default_manager.filter(facility=self.facility_id).exclude(pk=self.pk)
        if value and rivals.filter(**{f"{field}__iexact": value}).exists():
            raise ValidationError({field: message % {"value": value}})


class SchedulePeriod(FacilityRecord):
    """Part of every day, in the facility's local time. The night may run over midnight."""

    class Kind(models.TextChoices):
        CLASS = "class", _("Class")
        NAP = "nap", _("Nap")
        NIGHT = "night", _("Night")

    kind = models.CharField(max_length=16, choices=Kind)
    start = models.TimeField()
    end = models.TimeField()

    class Meta:
        ordering = ["start"]

    def __str__(self) -> str:
        return f"{self.start:%H:%M}-{self.end:%H:%M}"


class Room(Registered):
    name = models.CharField(_("Name"), max_length=100)

    class Meta:
        ordering = ["archived", "name", "id"]
        constraints = [models.UniqueConstraint(fields=["facility", "name"], name="room_name_once")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.require_unique("name", gettext("There is already a room called %(value)s."))
