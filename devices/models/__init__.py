from devices.models.hardware import Band, Receiver, WearPeriod
from devices.models.logs import PENDING, BandLog
from devices.models.status import BandStatus, ReceiverStatus
from devices.models.tokens import DeviceToken

__all__ = [
    "PENDING",
    "Band",
    "BandLog",
    "BandStatus",
    "DeviceToken",
    "Receiver",
    "ReceiverStatus",
    "WearPeriod",
]
