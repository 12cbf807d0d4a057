"""The files in a zip archive, also in one that has lost the list at its end."""

import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import IO

from motion._errors import LogError
from motion.readers._containers.compressed import (
    BAD_CHECKSUM,
    BROKEN,
    CUT_OFF,
    Damage,
    decompressed,
)
from motion.readers._packing import Packing, check_file_count
from motion.readers._streams import PIECE_BYTES, Guarded, pieces_of, size_of, stream_of

# Mark, flags, method, checksum, packed size, size, and the lengths of name and extra field.
_HEADER = struct.Struct("<4s2xHH4xIIIHH")
_MARK = b"PK\x03\x04"
_ENCRYPTED, _SIZES_FOLLOW = 1, 8
_IN_EXTRA_FIELD = 0xFFFFFFFF
_STORED, _DEFLATE, _LZMA = 0, 8, 14
_OTHER_METHODS = {12: "bzip2", _LZMA: "xz", 93: "zstd", 95: "xz"}
_LONGEST_DESCRIPTOR = 24
_GUESSED_RATIO = 50


@dataclass(frozen=True)
class Entry:
    name: str
    header_at: int
    flags: int
    method: int
    packed_bytes: int
    size: int
    checksum: int | None


def listed_entries(file: IO[bytes]) -> list[Entry] | None:
    """None if the archive's list is missing or damaged."""
    try:
        infos = zipfile.ZipFile(Guarded(file)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError, OSError):
        return None
    entries = [
        Entry(
            i.filename,
            i.header_offset,
            i.flag_bits,
            i.compress_type,
            i.compress_size,
            i.file_size,
            i.CRC,
        )
        for i in infos
    ]
    # A cut-off archive may end in the list of another that is stored inside it.
    return entries if not entries or min(e.header_at for e in entries) in (0, 4) else None


def walked_entries(file: IO[bytes], packing: Packing) -> list[Entry]:
    """From the header that stands before each file."""
    entries: list[Entry] = []
    at = 0
    while header := _header(file, at):
        (_, flags, method, checksum, packed, size, *_), name, start = header
        if flags & _SIZES_FOLLOW or _IN_EXTRA_FIELD in (packed, size):
            packed, size = _extent(file, start, method, packing)
        known = None if flags & _SIZES_FOLLOW else checksum
        entries.append(Entry(name, at, flags, method, packed, size, known))
        check_file_count(len(entries))
        file.seek(start + packed)
        at = start + packed + max(file.read(_LONGEST_DESCRIPTOR + len(_MARK)).find(_MARK), 0)
    return entries


def unzipped(file: IO[bytes], entry: Entry) -> Iterator[bytes]:
    if entry.flags & _ENCRYPTED:
        raise LogError("The zip archive has a password. Unpack it, or pack it without one.")
    if not (header := _header(file, entry.header_at)):
        raise Damage(BROKEN)
    start, checksum, size = header[2], 0, 0
    for piece in _unpacked(pieces_of(file, start, entry.packed_bytes), entry):
        checksum, size = zlib.crc32(piece, checksum), size + len(piece)
        # The limits were checked against the declared size.
        if size > entry.size + PIECE_BYTES:
            raise LogError("The zip archive is damaged: a file is longer than it is said to be.")
        yield piece
    if start + entry.packed_bytes > size_of(file):
        raise Damage(CUT_OFF)
    if entry.checksum not in (None, checksum):
        raise Damage(BAD_CHECKSUM)


def _header(file: IO[bytes], at: int) -> tuple[tuple[int, ...], str, int] | None:
    """Its fields, the name, and where the content begins."""
    if not 0 <= at <= size_of(file) - _HEADER.size:
        return None
    file.seek(at)
    fields = _HEADER.unpack(file.read(_HEADER.size))
    name = file.read(fields[-2]).decode(errors="replace")
    return (fields, name, at + _HEADER.size + sum(fields[-2:])) if fields[0] == _MARK else None


def _unpacked(pieces: Iterator[bytes], entry: Entry) -> Iterator[bytes]:
    """zipfile would drop what it had read before a fault, and bounds only deflate's output."""
    if entry.method == _STORED:
        return pieces
    if entry.method == _DEFLATE:
        return (piece for piece, _ in _inflated(pieces))
    if entry.method not in _OTHER_METHODS:
        raise LogError(
            "The zip archive is packed by a method that is not read, such as Deflate64. "
            "Unpack it, or pack the log with gzip."
        )
    if entry.method == _LZMA:  # given the header of an .lzma file: the properties, then the size
        first = next(pieces, b"")
        size = b"\xff" * 8 if entry.flags & 2 else entry.size.to_bytes(8, "little")
        pieces = chain([first[4:9], size, first[9:]], pieces)
    return decompressed(_OTHER_METHODS[entry.method], stream_of(pieces))


def _inflated(pieces: Iterable[bytes]) -> Iterator[tuple[bytes, int]]:
    """With the number of packed bytes used so far."""
    inflater, taken = zlib.decompressobj(-zlib.MAX_WBITS), 0
    for packed in pieces:
        taken += len(packed)
        while True:
            try:
                piece = inflater.decompress(packed, PIECE_BYTES)
            except zlib.error:
                raise Damage(BROKEN) from None
            yield piece, taken - len(inflater.unused_data)
            if inflater.eof:
                return
            if not (packed := inflater.unconsumed_tail) and len(piece) < PIECE_BYTES:
                break
    raise Damage(CUT_OFF)


def _extent(file: IO[bytes], start: int, method: int, packing: Packing) -> tuple[int, int]:
    """The packed size and the size of a file whose header gives neither. It may pass the end."""
    rest, size = size_of(file) - start, 0
    if method != _DEFLATE:
        packed = _distance_to_descriptor(file, start, rest)
        return packed, packed if method == _STORED else _GUESSED_RATIO * packed
    with suppress(Damage):
        used = 0
        for piece, used in _inflated(pieces_of(file, start, rest)):  # noqa: B007
            size += len(piece)
            packing.spend(len(piece), so_far_bytes=size)
        return used, size
    return rest + 1, size


def _distance_to_descriptor(file: IO[bytes], start: int, rest: int) -> int:
    """A descriptor has a mark, a checksum, and then this very distance."""
    for place in range(0, rest, PIECE_BYTES):
        file.seek(start + place)
        piece, at = file.read(PIECE_BYTES + _LONGEST_DESCRIPTOR), -1
        while (at := piece.find(b"PK\x07\x08", at + 1)) >= 0:
            if piece[at + 8 : at + 12] == (place + at).to_bytes(8, "little")[:4]:
                return place + at
    return rest + 1
