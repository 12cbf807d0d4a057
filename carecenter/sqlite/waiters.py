"""Whether a live writer, in any process, is waiting for the write lock.

Each one that waits holds a shared `flock` on an empty file beside the database. The kernel lets go
of it when its process dies. If the file cannot be opened, writers just take their chances.
"""

import fcntl
import os
from contextlib import suppress


class Waiters:
    def __init__(self, database_path: str) -> None:
        self._path = f"{database_path}-waiters"
        self._descriptor: int | None = None

    def join(self) -> None:
        """Until `close`."""
        with suppress(OSError):
            self._lock(fcntl.LOCK_SH)

    def exist(self) -> bool:
        try:
            self._lock(fcntl.LOCK_EX)
            self._lock(fcntl.LOCK_UN)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _lock(self, how: int) -> None:
        if self._descriptor is None:
            self._descriptor = os.open(self._path, os.O_RDONLY | os.O_CREAT, 0o600)
        fcntl.flock(self._descriptor, how | fcntl.LOCK_NB)
