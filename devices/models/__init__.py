from devices.models.hardware import Band, Receiver, WearPeriod
from devices.models.logs import PENDING, BandLog

__all__ = ["PENDING", "Band", "BandLog", "Receiver", "WearPeriod"]
