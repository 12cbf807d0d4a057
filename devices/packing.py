"""The stored form of a file, which docs/backup.md specifies. It must stay readable for ever.

It is an ordinary zstd file: one frame for each MiB, so that it can be read from any place, and
then a skippable frame, which other tools ignore, with each frame's length and checksum.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from itertools import accumulate
from typing import IO, TYPE_CHECKING

import pyarrow

from devices._seekable import Seekable

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_PIECE_BYTES = 1 << 20
_SKIPPABLE, _MARK = 0x184D2A50, b"CCL1"
_HEAD = struct.Struct("<II")  # _SKIPPABLE, and the length of all that follows
_ENTRY = struct.Struct("<II")  # a frame's length, and the CRC-32 of its piece
_SIZES = struct.Struct("<QI")  # of the original, and of a piece
_END = struct.Struct("<II4s")  # the length and CRC-32 of the entries with the sizes, and _MARK
# On band logs, level 1 packs tighter than 2 to 5 do. The other level all but copies.
_USUAL, _COPYING = pyarrow.Codec("zstd", 1), pyarrow.Codec("zstd", -1000)
_TRY_EVERY_PIECES = 16


class DamagedFile(Exception):
    """Not an OSError, which a reader may take for an upload that was cut short."""


def packed(original: IO[bytes]) -> Iterator[bytes]:
    """The stored form, in parts."""
    index, size, is_worthwhile = bytearray(), 0, True
    for number, piece in enumerate(iter(lambda: _next_piece(original), b"")):
        is_tried = is_worthwhile or number % _TRY_EVERY_PIECES == 0
        frame = (_USUAL if is_tried else _COPYING).compress(piece, asbytes=True)
        is_worthwhile = len(frame) < 0.97 * len(piece)
        index += _ENTRY.pack(len(frame), zlib.crc32(piece))
        size += len(piece)
        yield frame
    index += _SIZES.pack(size, _PIECE_BYTES)
    index += _END.pack(len(index), zlib.crc32(index), _MARK)
    yield _HEAD.pack(_SKIPPABLE, len(index)) + index


def _next_piece(original: IO[bytes]) -> bytes:
    piece = original.read(_PIECE_BYTES)
    while 0 < len(piece) < _PIECE_BYTES and (more := original.read(_PIECE_BYTES - len(piece))):
        piece += more
    return piece


class Unpacked(Seekable):
    """The original bytes of a stored file. No byte is given out before it has been checked."""

    def __init__(self, stored: IO[bytes]) -> None:
        self._stored = stored
        entries, self.size, self._piece_bytes = _index_of(stored)
        self._starts = [0, *accumulate(length for length, _ in entries)]
        self._checksums = [checksum for _, checksum in entries]
        self._held_number, self._held = -1, memoryview(b"")
        # Kept for the caller, since a library that reads may swallow it.
        self.failure: Exception | None = None

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if self._at >= self.size:
            return 0
        number, within = divmod(self._at, self._piece_bytes)
        if number != self._held_number:
            try:
                self._held, self._held_number = self._piece(number), number
            except (DamagedFile, OSError) as error:
                self.failure = error
                raise
        target = memoryview(buffer).cast("B")
        part = self._held[within : within + len(target)]
        target[: len(part)] = part
        self._at += len(part)
        return len(part)

    def close(self) -> None:
        self._stored.close()
        super().close()

    def _piece(self, number: int) -> memoryview:
        first = number * self._piece_bytes
        self._stored.seek(self._starts[number])
        frame = self._stored.read(self._starts[number + 1] - self._starts[number])
        try:
            piece = _USUAL.decompress(frame, min(self._piece_bytes, self.size - first))
        except OSError:
            piece = None
        if piece is None or zlib.crc32(piece) != self._checksums[number]:
            raise DamagedFile(f"The stored file is damaged after byte {first:,} of the original.")
        return memoryview(piece).cast("B")


def _index_of(stored: IO[bytes]) -> tuple[list[tuple[int, ...]], int, int]:
    """The entries, the original's size and a piece's size."""
    room = stored.seek(0, io.SEEK_END) - _END.size
    if room > 0:
        stored.seek(room)
        length, checksum, mark = _END.unpack(stored.read(_END.size))
        if mark == _MARK and _SIZES.size <= length <= room:
            stored.seek(room - length)
            if zlib.crc32(index := stored.read(length)) == checksum:
                size, piece_bytes = _SIZES.unpack(index[-_SIZES.size :])
                return list(_ENTRY.iter_unpack(index[: -_SIZES.size])), size, piece_bytes
    raise DamagedFile("The stored file is cut short, or damaged at its end.")
