"""Band logs from bytes to signals. A log is read rightly or refused with the cause."""

from motion.readers._log import Log, ReadOptions, read_log
from motion.readers._text import MAX_LOG_BYTES
from motion.readers._units import UNITS

__all__ = ["MAX_LOG_BYTES", "UNITS", "Log", "ReadOptions", "read_log"]
