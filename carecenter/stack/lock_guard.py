"""Ends a process that has frozen in a write transaction, since no fall can be stored behind it."""

import fcntl
import os
import signal
import struct
import sys
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.backends.signals import connection_created

from carecenter.stack.report import report

LONGEST_HOLD_S = 10

# From sqlite.org/walformat.html: the writer locks this byte of the -shm file, and each commit
# changes the header at its start.
_WRITE_LOCK_BYTE, _HEADER_BYTES = 120, 48
# Linux's struct flock: type, whence, start, length, process.
_FLOCK = struct.Struct("hhqqi4x")


class LockGuard:
    """For SQLite. Use it only in a process with no connection, whose locks it would release."""

    def __init__(self, database_path: str) -> None:
        self._path = Path(f"{database_path}-shm")
        self._transaction: tuple[int, bytes] | None = None
        self._act_at = 0.0

    def check(self, own_groups: Collection[int]) -> None:
        """Call often. It kills only members of these process groups, and reports any other."""
        transaction, now = self._open_transaction(), time.monotonic()
        if transaction != self._transaction:
            self._transaction, self._act_at = transaction, now + LONGEST_HOLD_S
        elif transaction and now >= self._act_at:
            self._act_at, pid = now + LONGEST_HOLD_S, transaction[0]
            problem = f"Process {pid} has held the database's write lock for {LONGEST_HOLD_S} s."
            with suppress(ProcessLookupError):
                # 0 stands for a process in another container.
                if pid > 0 and os.getpgid(pid) in own_groups:
                    report(f"{problem} Restarting it.")
                    os.kill(pid, signal.SIGKILL)
                else:
                    report(f"{problem} It is not the site's. Stop it.")

    def _open_transaction(self) -> tuple[int, bytes] | None:
        if sys.platform != "linux":
            return None
        question = _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, _WRITE_LOCK_BYTE, 1, 0)
        try:
            with self._path.open("rb", buffering=0) as file:
                kind, *_, pid = _FLOCK.unpack(fcntl.fcntl(file, fcntl.F_GETLK, question))
                return None if kind == fcntl.F_UNLCK else (pid, file.read(_HEADER_BYTES))
        except OSError:
            return None


def guard_for_this_site() -> LockGuard | None:
    is_sqlite = connection.vendor == "sqlite"
    return LockGuard(str(connection.settings_dict["NAME"])) if is_sqlite else None


def limit_idle_transactions() -> None:
    """PostgreSQL does the same itself when asked, by closing that process's connection."""
    connection_created.connect(_set_idle_timeout)


def _set_idle_timeout(connection: Any, **signal: object) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET idle_in_transaction_session_timeout = '{LONGEST_HOLD_S}s'")
