"""Django's SQLite backend, except that it waits for the write lock in Python.

SQLite's own busy handler sleeps while it holds the connection's mutex. If the thread that has the
write lock then garbage-collects one of that connection's cursors, each waits for the other. It also
sleeps up to 100 ms between tries, so a worker that writes in a loop always gets in first.
"""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from django.db.backends.sqlite3 import base

from carecenter.sqlite.waiters import Waiters
from residents.database import lock_policy

_Result = TypeVar("_Result")

_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.001, 0.02
# So that background work still moves on a site whose live writers never let up.
_LONGEST_GIVING_WAY_S = 1.0
_WRITES = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> sqlite3.Connection:
        # Opening may wait in SQLite, since there is no cursor yet for another thread to collect.
        connection: sqlite3.Connection = super().get_new_connection(conn_params)
        connection.execute("PRAGMA busy_timeout = 0").close()
        return connection

    def create_cursor(self, name: str | None = None) -> "_Cursor":
        cursor: _Cursor = self.connection.cursor(factory=_Cursor)
        cursor.database_path = str(self.settings_dict["NAME"])
        return cursor


class _Cursor(base.SQLiteCursorWrapper):
    database_path: str

    def execute(self, query: str, params: Any = None) -> Any:
        # Inside a transaction the lock is already ours.
        wants_lock = not self.connection.in_transaction and query.startswith(_WRITES)
        run = partial(super().execute, query, params)
        return _when_free(run, self.database_path, wants_lock=wants_lock)


def _when_free(run: Callable[[], _Result], path: str, *, wants_lock: bool) -> _Result:
    policy, began = lock_policy.get(), time.monotonic()
    with closing(Waiters(path)) as waiters:
        while True:
            waited_s = time.monotonic() - began
            gives_way = policy.gives_way and waited_s < min(_LONGEST_GIVING_WAY_S, policy.timeout_s)
            if not (wants_lock and gives_way and waiters.exist()):
                try:
                    return run()
                except sqlite3.OperationalError as error:
                    if not _is_busy(error) or waited_s >= policy.timeout_s:
                        raise
                if not policy.gives_way:
                    waiters.join()
            time.sleep(min(max(waited_s / 50, _SHORTEST_PAUSE_S), _LONGEST_PAUSE_S))


def _is_busy(error: sqlite3.OperationalError) -> bool:
    code = getattr(error, "sqlite_errorcode", 0)
    # A snapshot that is out of date stays so, however long one waits.
    return code & 0xFF == sqlite3.SQLITE_BUSY and code != sqlite3.SQLITE_BUSY_SNAPSHOT
