"""Band logs from bytes to signals. A log is read rightly or refused with the cause."""

from motion.readers._limits import MAX_LOG_BYTES
from motion.readers._log import Log, read_log
from motion.readers._options import COLUMN_ROLES, DATE_ORDERS, UNITS, ReadOptions

__all__ = [
    "COLUMN_ROLES",
    "DATE_ORDERS",
    "MAX_LOG_BYTES",
    "UNITS",
    "Log",
    "ReadOptions",
    "read_log",
]
