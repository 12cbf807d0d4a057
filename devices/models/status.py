"""What the devices last showed of themselves. One that was never heard has no row."""

from django.db import models

from devices.models.hardware import Band, Receiver

_CLOCK_TOLERANCE_S = 10


class ReceiverStatus(models.Model):
    receiver = models.OneToOneField(
        Receiver, models.CASCADE, primary_key=True, related_name="status"
    )
    # A receiver posts at least every 5 s, also when it hears nothing.
    posted_at = models.DateTimeField()
    # When it last heard any band, registered or not.
    heard_at = models.DateTimeField(null=True)
    # How far its clock is behind the site's.
    clock_error_s = models.FloatField(default=0)

    def __str__(self) -> str:
        return str(self.receiver)

    @property
    def clock_off_s(self) -> float:
        return abs(self.clock_error_s)

    @property
    def is_clock_wrong(self) -> bool:
        return self.clock_off_s > _CLOCK_TOLERANCE_S


class BandStatus(models.Model):
    """Written through devices.status."""

    band = models.OneToOneField(Band, models.CASCADE, primary_key=True, related_name="status")
    # Up to devices.status.GRAIN behind.
    heard_at = models.DateTimeField()
    battery_percent = models.PositiveSmallIntegerField(null=True)

    def __str__(self) -> str:
        return str(self.band)
