"""Whether the database can be written, known before a fall has to find out."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import (
    Error,
    InterfaceError,
    InternalError,
    OperationalError,
    connection,
    transaction,
)

from alerts.watchdog import note_running
from residents.database import giving_way

# Down, locked, full or read-only. PostgreSQL's refusal of a write on a standby is an InternalError.
UNAVAILABLE = (OperationalError, InterfaceError, InternalError)

_PROBE = "write-probe"
# The monitor writes a heartbeat every 2 s, so nothing else is written while it runs.
_PROBE_AFTER = timedelta(seconds=5)
# A shorter failure is a busy moment, which a fall waits out.
_FAILING_AFTER = timedelta(seconds=10)
_LOCK_WAIT_MS = 100


def is_writable(heartbeats: Iterable[datetime], now: datetime) -> bool:
    """A recent heartbeat proves it. Without one, it tries to write one."""
    age = min((abs(now - seen_at) for seen_at in heartbeats), default=timedelta.max)
    return age <= _PROBE_AFTER or _probe() or age <= _FAILING_AFTER


def _probe() -> bool:
    try:
        with giving_way(_LOCK_WAIT_MS / 1000), transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute(f"SET LOCAL lock_timeout = {_LOCK_WAIT_MS}")
            note_running(_PROBE)
    except Error:
        return False
    return True
