from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from alerts.models import Alert
from devices.models import Receiver
from residents.models import Facility, FacilityRecord
from silence.hours import always

LONGEST_SILENCE_MIN = 120


class Limits(models.Model):
    """A facility's settings. One that has no row has the defaults."""

    facility = models.OneToOneField(Facility, models.CASCADE, primary_key=True, related_name="+")
    # A silence.hours.Week.
    care_hours = models.JSONField(default=always)
    waits_for_arrival = models.BooleanField(
        _("People come for the day, and some stay at home"),
        default=False,
        help_text=_(
            "A band is then missed only after it has been heard in that day's care hours. "
            "One that arrives with a flat battery goes unnoticed."
        ),
    )
    band_silence_min = models.PositiveSmallIntegerField(
        _("Alert when a band is not heard for (minutes)"),
        default=10,
        validators=[MinValueValidator(5), MaxValueValidator(LONGEST_SILENCE_MIN)],
    )
    low_battery_percent = models.PositiveSmallIntegerField(
        _("Alert when a battery is down to (%)"),
        default=20,
        validators=[MinValueValidator(1), MaxValueValidator(80)],
    )

    def __str__(self) -> str:
        return str(self.facility)


class Fault(FacilityRecord):
    """One thing that is wrong, for as long as it is: a nurse closing its alert does not end it."""

    class Kind(models.TextChoices):
        RECEIVER_SILENT = Alert.Kind.RECEIVER_SILENT.value, Alert.Kind.RECEIVER_SILENT.label
        RECEIVER_DEAF = Alert.Kind.RECEIVER_DEAF.value, Alert.Kind.RECEIVER_DEAF.label
        BAND_SILENT = Alert.Kind.BAND_SILENT.value, Alert.Kind.BAND_SILENT.label
        LOW_BATTERY = Alert.Kind.LOW_BATTERY.value, Alert.Kind.LOW_BATTERY.label
        WORKER = "worker", _("The worker has stalled")
        MONITOR = "monitor", _("The monitor has stalled")
        SITE_DOWN = "site_down", _("The site was down")
        ADDRESS_LOCKED = "address_locked", _("A contact's address cannot be opened")

    kind = models.CharField(max_length=16, choices=Kind)
    # The receiver or the wear period. Empty for a service.
    key = models.CharField(max_length=36, blank=True)
    alert = models.ForeignKey(Alert, models.CASCADE, related_name="faults")
    # Whether the alert stands for several devices that fell silent together.
    is_shared = models.BooleanField(default=False)
    began_at = models.DateTimeField()
    well_since = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True, db_index=True)
    # How often in a row it has come back soon after it ended.
    relapses = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["facility", "kind", "key"], condition=Q(ended_at=None), name="fault_once"
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class Hearing(models.Model):
    """What a receiver has heard beside the others. See silence.neighbours."""

    receiver = models.OneToOneField(
        Receiver, models.CASCADE, primary_key=True, related_name="hearing"
    )
    # A silence.neighbours.Tally for each other receiver, by its id.
    tallies = models.JSONField(default=dict)
    # Minutes in a row in which it heard nothing and its neighbours did.
    missed_min = models.PositiveSmallIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.receiver)


class Watch(models.Model):
    """Since when a service has looked without a break. Silence before that proves nothing."""

    service = models.CharField(max_length=32, primary_key=True)
    since = models.DateTimeField()
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.service
