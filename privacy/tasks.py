import time

from celery import shared_task
from django.db import connection

from analytics.doorbell import ring
from devices import loose_files
from privacy.models import Retention
from privacy.retention import prune_some
from residents.database import impatience

# Short enough that no analysis waits long behind it.
_TURN_S, _FILES_AT_ONCE = 10, 100


@shared_task(name="privacy.prune")
def prune(why: str = "") -> None:
    """Run by beat, and after an erasure or a change of period."""
    deadline = time.monotonic() + _TURN_S
    while any([*map(prune_some, Retention.objects.all()), loose_files.delete_due(_FILES_AT_ONCE)]):
        if time.monotonic() > deadline:
            prune_soon()
            return
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        # The write-ahead log still holds the deleted rows. If it is busy, the next run will do.
        with impatience(), connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def prune_soon() -> None:
    ring("privacy.prune", ["asked"])
