"""Streams of bytes as the formats need them, whatever kind the caller has."""

import io
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, cast

from motion.readers._limits import check_size

PIECE_BYTES = 1 << 20
_HEAD_BYTES = 8192
# Room for some 100,000 pictures beside a log.
_LONGEST_LIST_BYTES = 10_000_000


class Peeked(io.BufferedIOBase):
    """A stream whose first bytes are known, and whose reads are short only at the end."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source, self.taken_bytes = source, 0
        self._is_whole_file = _is_quick_to_seek(source) and source.tell() == 0
        self.head = self._unread = self._take(_HEAD_BYTES)

    @property
    def stream(self) -> IO[bytes]:
        return cast(IO[bytes], self)

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        if size is None or size < 0:
            return b"".join(iter(lambda: self.read(PIECE_BYTES), b""))
        start, self._unread = self._unread[:size], self._unread[size:]
        return start + self._take(size - len(start))

    @contextmanager
    def as_file(self) -> Iterator[IO[bytes]]:
        """All of it, in a file that can seek. Nothing may have been read."""
        if self._is_whole_file:
            self._source.seek(0)
            yield self._source
            return
        with tempfile.TemporaryFile() as file:
            shutil.copyfileobj(self, file, PIECE_BYTES)
            file.seek(0)
            yield file

    def _take(self, size: int) -> bytes:
        pieces = []
        while size and (piece := self._source.read(size)):
            pieces.append(piece)
            size -= len(piece)
            self.taken_bytes += len(piece)
        check_size(self.taken_bytes)
        return b"".join(pieces)  # which copies nothing if there is but one


def _is_quick_to_seek(source: IO[bytes]) -> bool:
    """A stream that unpacks may also offer to seek, by starting again."""
    return isinstance(getattr(source, "raw", source), io.FileIO | io.BytesIO) and source.seekable()


class Guarded:
    """A file for zipfile or tarfile, which would take a list or a header of any declared length."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell

    def read(self, size: int = -1) -> bytes:
        if size > _LONGEST_LIST_BYTES:
            raise ValueError("The archive's list is too long.")
        return self._file.read(size)


class _Pieces(io.RawIOBase):
    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces, self._rest = filter(None, pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def stream_of(pieces: Iterable[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Pieces(pieces))


def pieces_of(file: IO[bytes], start: int, size: int, step: int = 1 << 16) -> Iterator[bytes]:
    """A part of a file, of which others may be reading other parts."""
    for place in range(start, start + size, step):
        file.seek(place)
        if not (piece := file.read(min(step, start + size - place))):
            return
        yield piece


def size_of(file: IO[bytes]) -> int:
    at, size = file.tell(), file.seek(0, io.SEEK_END)
    file.seek(at)
    return size
