"""Ways in which the test's own database refuses writes. None needs root."""

import resource
import threading
from contextlib import contextmanager
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, WORKER
from residents.database import LockPolicy, lock_policy


def beat(ago_s=0):
    """The services were last heard from this long ago, and nothing has been written since."""
    Heartbeat.objects.all().delete()
    seen_at = timezone.now() - timedelta(seconds=ago_s)
    Heartbeat.objects.bulk_create(Heartbeat(service, seen_at) for service in (MONITOR, WORKER))


@contextmanager
def disk_full():
    """The kernel fails every write to a file, in all of this process. For SQLite."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def read_only():
    is_sqlite = connection.vendor == "sqlite"
    switch = "PRAGMA query_only = " if is_sqlite else "SET default_transaction_read_only = "
    connection.cursor().execute(f"{switch}on")
    try:
        yield
    finally:
        connection.cursor().execute(f"{switch}off")


@contextmanager
def locked():
    """Another connection holds SQLite's write lock for longer than a post waits."""
    is_held, is_over = threading.Event(), threading.Event()

    def hold():
        with transaction.atomic():
            is_held.set()
            is_over.wait()
        connection.close()

    (holder := threading.Thread(target=hold)).start()
    is_held.wait()
    token = lock_policy.set(LockPolicy(timeout_s=0.05))
    try:
        yield
    finally:
        lock_policy.reset(token)
        is_over.set()
        holder.join()
