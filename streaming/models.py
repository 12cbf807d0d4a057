from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from devices.models import Band, BandLog

# A chunk lies within one quarter of an hour of the clock, and each quarter becomes one log.
QUARTER_US = 900_000_000


class Source(models.TextChoices):
    """Which of a device's sensors are used."""

    CHUNKS = "chunks", _("Chunks of acceleration")
    WATCH = "watch", _("The watch's wrist motion")
    TOTAL = "total", _("The phone's total acceleration")
    SUM = "sum", _("The phone's accelerometer and gravity")
    UNCALIBRATED = "uncalibrated", _("The phone's uncalibrated accelerometer")


class Stream(models.Model):
    """What the site knows of a band that posts. Change it inside `band.locked()`."""

    band = models.OneToOneField(Band, models.CASCADE, primary_key=True, related_name="stream")
    # The present run of posts, whatever they held.
    posting_since = models.DateTimeField(null=True)
    posted_at = models.DateTimeField(null=True)
    signal_at = models.DateTimeField(null=True)
    source = models.CharField(max_length=16, choices=Source, blank=True)
    # What an uncalibrated accelerometer reads at 1 g.
    one_g = models.FloatField(default=1)
    rate_hz = models.FloatField(null=True)
    battery_percent = models.PositiveSmallIntegerField(null=True)
    refusal = models.TextField(blank=True)

    # See streaming/clock.py. Times of samples are on the device's clock.
    shift_us = models.BigIntegerField(default=0)
    newest_us = models.BigIntegerField(null=True)
    lag_us = models.BigIntegerField(null=True)
    lagging_since = models.DateTimeField(null=True)
    # The latest posts, while they are dated before `newest_us`: when they began, and their span.
    run_since = models.DateTimeField(null=True)
    run_first_us = models.BigIntegerField(null=True)
    run_last_us = models.BigIntegerField(null=True)
    # The time to which the clock last stepped back, and `shift_us` and `newest_us` before that.
    step_us = models.BigIntegerField(null=True)
    earlier_shift_us = models.BigIntegerField(null=True)
    earlier_newest_us = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return str(self.band)


class Chunk(models.Model):
    """Samples on the site's clock, as streaming.samples packs them, until they are in a log."""

    class Kind(models.TextChoices):
        TOTAL = "total"
        # Kept apart until they are read, since either may come first.
        LINEAR = "linear"
        GRAVITY = "gravity"

    band = models.ForeignKey(Band, models.CASCADE, related_name="+", db_index=False)
    kind = models.CharField(max_length=16, choices=Kind)
    first_us = models.BigIntegerField()
    last_us = models.BigIntegerField(db_index=True)
    digest = models.CharField(max_length=32)
    packed = models.BinaryField()
    received_at = models.DateTimeField()
    # When the monitor is to judge it. None once there is nothing left to judge.
    due_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["band", "last_us", "digest"], name="chunk_stored_once")
        ]
        indexes = [
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="chunk_due")
        ]

    def __str__(self) -> str:
        return f"{self.first_us} to {self.last_us}"


class Quarter(models.Model):
    """The log that holds a quarter of an hour of a band's stream."""

    band = models.ForeignKey(Band, models.CASCADE, related_name="+", db_index=False)
    start_us = models.BigIntegerField()
    # Of its samples.
    first_us = models.BigIntegerField()
    last_us = models.BigIntegerField()
    log = models.OneToOneField(BandLog, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["band", "start_us"], name="quarter_once")]

    def __str__(self) -> str:
        return str(self.log)
