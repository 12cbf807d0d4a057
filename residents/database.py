from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

_LOCK_WAIT_MS = 100


@contextmanager
def impatience() -> Iterator[None]:
    """For work that can be done later, and so should not queue for SQLite's one write lock."""
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    database = connection.connection
    (usual_ms,) = database.execute("PRAGMA busy_timeout").fetchone()
    database.execute(f"PRAGMA busy_timeout = {_LOCK_WAIT_MS}")
    try:
        yield
    finally:
        database.execute(f"PRAGMA busy_timeout = {usual_ms}")
