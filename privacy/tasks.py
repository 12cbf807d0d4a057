import time

from celery import shared_task
from django.db import connection

from devices import loose_files
from privacy.erasure import finish_erasures
from privacy.models import Retention
from privacy.retention import prune_some, prune_soon
from residents.database import giving_way

# Short enough that no analysis waits long behind it.
_TURN_S, _FILES_AT_ONCE = 10, 100
_CHECKPOINT_TRIES = 20


@shared_task(name="privacy.prune")
@giving_way()
def prune(why: str = "") -> None:
    """Run by beat, and after an erasure or a change of period."""
    finish_erasures()
    deadline = time.monotonic() + _TURN_S
    while any([*map(prune_some, Retention.objects.all()), loose_files.delete_due(_FILES_AT_ONCE)]):
        if time.monotonic() > deadline:
            prune_soon()
            return
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        _empty_write_ahead_log()


def _empty_write_ahead_log() -> None:
    """It still holds the deleted rows. If it stays busy, the next run will do."""
    with connection.cursor() as cursor:
        for _try in range(_CHECKPOINT_TRIES):
            # The first kind copies without the write lock, and leaves the second little to do.
            _, frames, copied = cursor.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            if copied == frames >= 0:
                is_busy, *_ = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                if not is_busy:
                    return
            time.sleep(0.05)
