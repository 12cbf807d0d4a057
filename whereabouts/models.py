"""A row for each band's present and for each stay. No sighting has a row of its own."""

from datetime import timedelta

from django.db import models
from django.db.models import F, Q

from devices.models import Band, Receiver
from motion.location import REACH_S
from residents.models import Facility, Room

# How far `Presence.heard_at` and `Tracker.ran_at` may be behind.
REFRESH = timedelta(seconds=5)
# A presence older than this is not current, whatever has become of the monitor.
FRESH = timedelta(seconds=REACH_S) + 2 * REFRESH


class Presence(models.Model):
    """Where a band is, or was last heard. While `since` is set, this is its unfinished stay."""

    band = models.OneToOneField(Band, models.CASCADE, primary_key=True, related_name="presence")
    room = models.ForeignKey(Room, models.PROTECT, related_name="+", db_index=False)
    receiver = models.ForeignKey(Receiver, models.PROTECT, related_name="+", db_index=False)
    since = models.DateTimeField(null=True)
    # The end of the last second in which it was heard.
    heard_at = models.DateTimeField()
    rssi = models.FloatField()
    x_m = models.FloatField(null=True)
    y_m = models.FloatField(null=True)
    floor = models.SmallIntegerField(null=True)

    def __str__(self) -> str:
        return str(self.band)


class Stay(models.Model):
    """A band in a room from `start` up to, but not at, `end`.

    One band's stays overlap only where the site's clock was set back.
    """

    band = models.ForeignKey(Band, models.CASCADE, related_name="stays", db_index=False)
    room = models.ForeignKey(Room, models.PROTECT, related_name="+", db_index=False)
    start = models.DateTimeField()
    end = models.DateTimeField()
    # How loudly the room heard the band, on average. A replay that is clearly louder overrules it.
    rssi = models.FloatField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(end__gt=F("start")), name="stay_runs_forward")
        ]
        indexes = [models.Index(fields=["band", "end"], name="stay_by_end")]

    def __str__(self) -> str:
        return f"{self.band}: {self.room}"


class Backlog(models.Model):
    """Sightings of one minute that came too late for the live room. See whereabouts.backlog."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="+", db_index=False)
    # Unix time divided by 60.
    minute = models.IntegerField()
    received_at = models.DateTimeField()
    sightings = models.PositiveIntegerField()
    packed = models.BinaryField()

    class Meta:
        indexes = [
            models.Index(
                fields=["facility", "minute", "received_at", "sightings"], name="backlog_by_minute"
            )
        ]

    def __str__(self) -> str:
        return f"{self.facility}: {self.minute}"


class Tracker(models.Model):
    """When a facility's bands were last followed, and which memory its tables agree with."""

    facility = models.OneToOneField(Facility, models.CASCADE, primary_key=True, related_name="+")
    ran_at = models.DateTimeField()
    version = models.UUIDField()

    def __str__(self) -> str:
        return str(self.ran_at)
