"""Batches that wait, in order: on disk, or in memory while the disk fails. Nothing here raises."""

import shutil
import sqlite3
import threading
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

from rockbox._batch import Batch, is_plain
from rockbox._clock import Clock
from rockbox._notices import describe, log, warn
from rockbox._store import Store, is_damage

T = TypeVar("T")

_MEMORY_BYTES = 16_000_000
# Sightings leave this much of the disk free, for falls and for the system.
_RESERVE_BYTES = 32_000_000
_FAULTS = (sqlite3.Error, OSError, UnicodeError)


class Spool:
    def __init__(self, path: Path, clock: Clock, most_bytes: int) -> None:
        self._path = path
        self._clock = clock
        self._most_bytes = most_bytes
        self._disk: Store | None = None
        self._memory = Store()  # what is here is newer than what is on disk
        self._undeleted: set[str] = set()  # delivered, but the disk would not let go of them
        self._dropped = 0
        self._lock = threading.Lock()

    def add(self, batch: Batch) -> None:
        with self._lock:
            self._memory.add(batch, flush=False)
            self._on_disk(self._catch_up)
            self._dropped += self._memory.trim(min(_MEMORY_BYTES, self._most_bytes))
            message = "The spool is full: its %d oldest plain sightings were dropped."
            if self._dropped and warn(message, self._dropped):
                self._dropped = 0

    def tend(self) -> None:
        """Write what is owed to the disk, which as a rule is nothing."""
        with self._lock:
            self._on_disk(self._catch_up)

    def first(self, skip: Collection[str] = ()) -> Batch | None:
        with self._lock:
            unwanted = self._undeleted.union(skip)
            return self._on_disk(lambda disk: disk.first(unwanted)) or self._memory.first(skip)

    def get(self, batch_id: str) -> Batch | None:
        with self._lock:
            return self._on_disk(lambda disk: disk.get(batch_id)) or self._memory.get(batch_id)

    def remove(self, batch_id: str) -> None:
        with self._lock:
            if self._memory.get(batch_id):
                self._memory.remove(batch_id)
            else:
                self._undeleted.add(batch_id)
            self._on_disk(self._catch_up)

    def boot_time(self, boot: str) -> float | None:
        with self._lock:
            return self._on_disk(lambda disk: disk.boot_time(boot))

    def close(self) -> None:
        self.tend()
        with self._lock:
            if not self._memory.is_empty():
                log.error("Batches that could not be written to %s are lost.", self._path)
            self._close_disk()

    def _catch_up(self, disk: Store) -> None:
        for batch_id in list(self._undeleted):
            disk.remove(batch_id)
            self._undeleted.remove(batch_id)
        while batch := self._memory.first():
            disk.add(batch, flush=not all(map(is_plain, batch.packets)))
            self._memory.remove(batch.id)
            self._dropped += disk.trim(self._room_bytes())
        # After a reboot, only this can date the batches.
        if (boot_time := self._clock.boot_time()) is not None and not disk.is_empty():
            disk.set_boot_time(self._clock.boot, boot_time)

    def _room_bytes(self) -> int:
        if shutil.disk_usage(self._path.parent).free > _RESERVE_BYTES:
            return self._most_bytes
        return min(self._most_bytes, self._path.stat().st_size)

    def _on_disk(self, action: Callable[[Store], T]) -> T | None:
        try:
            try:
                return action(self._open())
            except _FAULTS as error:
                if not is_damage(error):
                    raise
            self._replace_damaged()
            return action(self._open())
        except _FAULTS as error:
            message = "Cannot use %s (%s). Posting goes on, and what must wait is kept in memory."
            warn(message, self._path, describe(error))
            return None

    def _open(self) -> Store:
        if self._disk is None:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._disk = Store(self._path)
        return self._disk

    def _close_disk(self) -> None:
        if self._disk:
            self._disk.close()
            self._disk = None

    def _replace_damaged(self) -> None:
        self._close_disk()
        damaged = self._path.with_suffix(".damaged")
        Path(f"{damaged}-wal").unlink(missing_ok=True)
        if (journal := Path(f"{self._path}-wal")).exists():
            journal.replace(f"{damaged}-wal")
        self._path.replace(damaged)
        log.error("The spool was damaged, and has been moved to %s.", damaged)
        log.info("%d batches were saved from it.", self._open().salvage(damaged))
