from django.db import models
from django.db.models import Q

from devices.models.hardware import Band, Receiver
from residents.models import FacilityRecord, User


class DeviceToken(FacilityRecord):
    """Lets one receiver, or one band or phone, post. Only a hash of the secret is kept."""

    receiver = models.OneToOneField(Receiver, models.CASCADE, null=True, related_name="token")
    band = models.OneToOneField(Band, models.CASCADE, null=True, related_name="token")
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(receiver=None) ^ Q(band=None), name="token_of_one_device"
            )
        ]

    def __str__(self) -> str:
        return str(self.receiver or self.band)
