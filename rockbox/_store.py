"""A queue of batches in SQLite, which makes each write whole or absent after a power cut."""

import json
import sqlite3
import zlib
from collections.abc import Container, Iterator
from contextlib import closing, suppress
from pathlib import Path

from rockbox._batch import Batch, is_plain

_SCHEMA = """
PRAGMA locking_mode = EXCLUSIVE;  -- needs no shared-memory file, so it opens on a full disk
PRAGMA journal_mode = WAL;
PRAGMA journal_size_limit = 4000000;
CREATE TABLE IF NOT EXISTS batches (
    position INTEGER PRIMARY KEY, id TEXT UNIQUE, boot TEXT, has_plain INTEGER, packets BLOB);
CREATE INDEX IF NOT EXISTS plain ON batches (position) WHERE has_plain;
CREATE TABLE IF NOT EXISTS boots (boot TEXT PRIMARY KEY, time REAL);
"""
_BATCHES = "SELECT rowid, id, boot, packets FROM batches"
_TRIM_BATCHES = 16
# Checking a larger file would hold up the start. That of the falls and calls is far smaller.
_MOST_CHECKED_BYTES = 5_000_000
_MOST_UNREADABLE = 2000
_DAMAGE_CODES = (
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_ERROR,  # the schema: "no such column", in a text that may not even decode
    sqlite3.SQLITE_READONLY,  # the header: it seems to be of a later version
)


class Damaged(sqlite3.DatabaseError):
    """Damage that SQLite does not report by itself."""


def is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return isinstance(error, Damaged | UnicodeError) or code in _DAMAGE_CODES


class Store:
    """Not for two threads at once. With no path it is in memory."""

    def __init__(self, path: Path | None = None) -> None:
        self._db = sqlite3.connect(path or ":memory:", timeout=0, check_same_thread=False)
        self._db.text_factory = lambda text: text.decode(errors="replace")
        try:
            self._db.executescript(_SCHEMA)
            self._check()
        except Exception:
            self.close()  # or its lock would keep out the salvage
            raise

    def close(self) -> None:
        self._db.close()

    def add(self, batch: Batch, *, flush: bool) -> None:
        """Without `flush` it survives a kill, and reaches the card when the kernel sees fit."""
        self._db.execute(f"PRAGMA synchronous = {'FULL' if flush else 'NORMAL'}")
        with self._db:
            self._insert(None, batch)
        if flush and self.get(batch.id) != batch:
            raise Damaged("a batch cannot be read back")

    def first(self, skip: Container[str] = ()) -> Batch | None:
        with closing(self._db.execute("SELECT id FROM batches ORDER BY position")) as rows:
            found = next((row for row in rows if row[0] not in skip), None)
        if found is None:
            return None
        if batch := self.get(found[0]):
            return batch
        raise Damaged("a batch is missing from the index")

    def get(self, batch_id: str) -> Batch | None:
        row = self._db.execute(f"{_BATCHES} WHERE id = ?", [batch_id]).fetchone()
        return _batch_of(row) if row else None

    def remove(self, batch_id: str) -> None:
        self._db.execute("PRAGMA synchronous = NORMAL")  # if it is forgotten, a repeat is harmless
        with self._db:
            self._db.execute("DELETE FROM batches WHERE id = ?", [batch_id])

    def boot_time(self, boot: str) -> float | None:
        row = self._db.execute("SELECT time FROM boots WHERE boot = ?", [boot]).fetchone()
        return row[0] if row and isinstance(row[0], float) else None

    def set_boot_time(self, boot: str, time: float) -> None:
        known = self.boot_time(boot)
        if known is None or abs(known - time) > 1:
            self._db.execute("PRAGMA synchronous = FULL")
            with self._db:
                self._db.execute("REPLACE INTO boots VALUES (?, ?)", [boot, time])

    def is_empty(self) -> bool:
        return self._db.execute("SELECT 1 FROM batches LIMIT 1").fetchone() is None

    def trim(self, most_bytes: int) -> int:
        """Drop the oldest plain sightings until the rest fits, and return how many they were."""
        dropped = 0
        oldest = f"{_BATCHES} WHERE has_plain ORDER BY position LIMIT {_TRIM_BATCHES}"
        while self._used_bytes() > most_bytes and (rows := self._db.execute(oldest).fetchall()):
            with self._db:
                for row in rows:
                    batch = _batch_of(row)
                    kept = batch.without_plain()
                    self._db.execute("DELETE FROM batches WHERE position = ?", [row[0]])
                    if kept.packets:
                        self._insert(row[0], kept)
                    dropped += len(batch.packets) - len(kept.packets)
        return dropped

    def salvage(self, path: Path) -> int:
        """Copy in what can be read of a damaged file, and return the number of batches."""
        saved = 0
        with closing(sqlite3.connect(path, timeout=0)) as damaged, self._db:
            boots = []
            with suppress(sqlite3.Error, UnicodeError):
                damaged.execute("PRAGMA writable_schema = ON")  # reads a file that was cut short
                boots = damaged.execute("SELECT boot, time FROM boots").fetchall()
            self._db.executemany("REPLACE INTO boots VALUES (?, ?)", boots)
            for batch in _readable(damaged):
                self._insert(None, batch)
                saved += 1
        return saved

    def _check(self) -> None:
        """Some damage gives no error, but swallows later writes."""
        if self._used_bytes() < _MOST_CHECKED_BYTES:
            verdict = self._db.execute("PRAGMA integrity_check(1)").fetchone()[0]
            if verdict != "ok":
                raise Damaged("the file fails SQLite's check")

    def _insert(self, position: int | None, batch: Batch) -> None:
        packets = zlib.compress(json.dumps(batch.packets, separators=(",", ":")).encode())
        row = [position, batch.id, batch.boot, any(map(is_plain, batch.packets)), packets]
        self._db.execute("INSERT OR IGNORE INTO batches VALUES (?, ?, ?, ?, ?)", row)

    def _used_bytes(self) -> int:
        pages, free, size = (
            int(self._db.execute(f"PRAGMA {name}").fetchone()[0])
            for name in ("page_count", "freelist_count", "page_size")
        )
        return (pages - free) * size


def _batch_of(row: tuple[int, str, str, bytes]) -> Batch:
    try:
        return Batch(str(row[1]), str(row[2]), json.loads(zlib.decompress(row[3])))
    except (zlib.error, ValueError, TypeError) as error:
        raise Damaged("a batch fails its checksum") from error


def _readable(damaged: sqlite3.Connection) -> Iterator[Batch]:
    """Each batch in order, stepping over those on a bad page."""
    following = f"{_BATCHES} WHERE rowid > ? ORDER BY rowid LIMIT 1"
    position = failures = 0
    while failures < _MOST_UNREADABLE:
        try:
            if (row := damaged.execute(following, [position]).fetchone()) is None:
                return
            # A row that is out of place turns up at every step, and is no progress.
            is_ahead, position = row[0] > position, max(position, row[0] - 1)
            yield _batch_of(row)
            failures = 0 if is_ahead else failures + 1
        except (sqlite3.Error, UnicodeError, OverflowError):
            failures += 1
        position += 1
