from devices.models.hardware import PLACEMENTS, Band, Receiver, WearPeriod
from devices.models.logs import PENDING, BandLog, LooseFile
from devices.models.status import BandStatus, ReceiverStatus
from devices.models.tokens import DeviceToken

__all__ = [
    "PENDING",
    "PLACEMENTS",
    "Band",
    "BandLog",
    "BandStatus",
    "DeviceToken",
    "LooseFile",
    "Receiver",
    "ReceiverStatus",
    "WearPeriod",
]
