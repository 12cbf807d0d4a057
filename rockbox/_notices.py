"""The log. A fault that lasts must not write to the SD card every second."""

import logging
import time

log = logging.getLogger("rockbox")

_QUIET_S = 300
_said_at: dict[str, float] = {}


def warn(message: str, *values: object) -> bool:
    """Say it, unless it was said lately, with whatever values. True if it was said."""
    now = time.monotonic()
    if now < _said_at.get(message, -_QUIET_S) + _QUIET_S:
        return False
    _said_at[message] = now
    log.warning(message, *values)
    return True


def describe(error: BaseException) -> str:
    return str(error) or type(error).__name__
