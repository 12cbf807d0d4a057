from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from django.db import connection

_Key = TypeVar("_Key")

_LOCK_WAIT_MS = 100
_KEYS_AT_ONCE = 500


def in_batches(keys: Sequence[_Key]) -> Iterator[Sequence[_Key]]:
    """For more keys than one query takes."""
    return (keys[first : first + _KEYS_AT_ONCE] for first in range(0, len(keys), _KEYS_AT_ONCE))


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
