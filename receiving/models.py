from django.db import models
from django.db.models import Q

from alerts.models import Alert
from devices.models import Receiver
from residents.models import FacilityRecord


class Batch(models.Model):
    """One post of a receiver. The monitor empties it, and deletes it once no retry is likely."""

    receiver = models.ForeignKey(Receiver, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=64)
    received_at = models.DateTimeField(db_index=True)
    # A list of receiving.packets.Reading, each as a list. Later releases must read it.
    readings = models.JSONField(null=True)
    # How much work they are, in sightings.
    weight = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["receiver", "key"], name="batch_once")]
        indexes = [
            models.Index(fields=["id"], condition=Q(readings__isnull=False), name="batch_waiting")
        ]

    def __str__(self) -> str:
        return self.key


class BandEvent(FacilityRecord):
    """A fall flag or a call, kept so that its many repeats are known as such."""

    mac = models.CharField(max_length=17)
    kind = models.CharField(max_length=16)
    number = models.PositiveSmallIntegerField()
    occurred_at = models.DateTimeField()
    # Of the receiver that heard it best. See receiving.packets.Event.
    nearness_db = models.FloatField(null=True)
    alert = models.ForeignKey(Alert, models.CASCADE, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["mac", "occurred_at"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"


class UnknownBand(FacilityRecord):
    """An address that receivers hear and nobody has registered, with where it is loudest."""

    mac = models.CharField(max_length=17)
    heard_at = models.DateTimeField()
    receiver = models.ForeignKey(Receiver, models.CASCADE, related_name="+")
    rssi = models.SmallIntegerField()

    class Meta:
        ordering = ["-rssi", "mac"]
        constraints = [models.UniqueConstraint(fields=["facility", "mac"], name="unknown_once")]

    def __str__(self) -> str:
        return self.mac
