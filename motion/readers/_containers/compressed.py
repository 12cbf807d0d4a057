"""One compressed stream. What comes before damage or a cut-off end is kept, with a warning."""

import bz2
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO

import pyarrow as pa

from motion._errors import LogError
from motion.readers import _limits
from motion.readers._blocks import Block, Reading
from motion.readers._packing import Packing
from motion.readers._streams import PIECE_BYTES, pieces_of, size_of, stream_of

# If so much has come out and all is repetition, the whole file is measured before more is read.
_UNMEASURED_BYTES = 20_000_000
# Measuring gives up on a file that is still all repetition after this much: days of sleep.
_LONGEST_REPETITION_BYTES = 1_000_000_000
_LONGEST_ROW_BYTES = 4096


class Damage(Exception):
    """The message completes "The file …"."""


CUT_OFF = "is cut off, so the log's end is missing"
BROKEN = "is damaged: the log after the damage is missing, and values near it may be wrong"
BAD_CHECKSUM = "fails its checksum, so some values may be wrong or missing"


def read_compressed(
    name: str, file: IO[bytes], reading: Reading, packing: Packing
) -> Iterator[Block]:
    packing = replace(packing, is_dense=packing.is_dense or name in ("xz", "zstd"))
    pieces = packing.metered(salvaged(_measured(name, file, packing), f"The {name} file", reading))
    yield from packing.read(stream_of(pieces), reading)
    for _ in pieces:  # the checksum comes last, and a reader may stop short of it
        pass
    reading.format += f" in {name}"


def decompressed(name: str, source: IO[bytes]) -> Iterator[bytes]:
    try:
        yield from iter(_reader(name, source), b"")
    except EOFError:
        raise Damage(CUT_OFF) from None
    except (OSError, zlib.error, lzma.LZMAError, pa.ArrowException) as error:
        if getattr(error, "errno", None):
            raise  # the disk's fault, not the file's
        if "Truncated" in str(error):
            raise Damage(CUT_OFF) from None
        raise Damage(BAD_CHECKSUM if "CRC" in str(error) else BROKEN) from None


def _reader(name: str, source: IO[bytes]) -> Callable[[], bytes]:
    """Each call takes one step, since what a call has unpacked is lost if it fails."""
    if name == "zstd":
        return partial(pa.CompressedInputStream(source, "zstd").read, 1 << 15)
    if name == "gzip":
        return partial(gzip.GzipFile(fileobj=source, mode="rb").read1, PIECE_BYTES)
    return partial((bz2.BZ2File if name == "bzip2" else lzma.LZMAFile)(source).read1, PIECE_BYTES)


def salvaged(pieces: Iterable[bytes], what: str, reading: Reading) -> Iterator[bytes]:
    """Text is cut after its last whole line, since half a number is also a number."""
    head = unended = b""
    try:
        for piece in pieces:
            head += piece[: _LONGEST_ROW_BYTES - len(head)]
            piece = unended + piece
            end = piece.rfind(b"\n") + 1
            end = end if len(piece) - end <= _LONGEST_ROW_BYTES else len(piece)
            yield piece[:end]
            unended = piece[end:]
    except Damage as damage:
        if b"\n" not in head and len(head) < _LONGEST_ROW_BYTES:
            raise LogError(f"{what} is damaged or cut off at its start. Copy it again.") from None
        if (warning := f"{what} {damage}. Copy it again if you can.") not in reading.warnings:
            reading.warnings.append(warning)
        if str(damage) != BAD_CHECKSUM and b"\x00" not in head and unended.isascii():
            return
    yield unended


def _measured(name: str, file: IO[bytes], packing: Packing) -> Iterator[bytes]:
    """A stream declares no size. Unpacking it to nowhere is far cheaper than reading its rows."""
    is_measured = False
    for piece, size, is_repetition in _counted(name, file, _limits.MAX_UNPACK_RATIO):
        if is_repetition and size > _UNMEASURED_BYTES and not is_measured:
            _measure(name, file, packing)
            is_measured = True
        yield piece


def _measure(name: str, file: IO[bytes], packing: Packing) -> None:
    with suppress(Damage):
        for _, size, is_repetition in _counted(name, file, packing.ratio):
            packing.check(size)
            if is_repetition and size > _LONGEST_REPETITION_BYTES:
                raise packing.refusal()


def _counted(name: str, file: IO[bytes], ratio: int) -> Iterator[tuple[bytes, int, bool]]:
    """Each piece, the bytes so far, and whether they are too many for those they came from."""
    packed = size = 0

    def taken() -> Iterator[bytes]:
        nonlocal packed
        for piece in pieces_of(file, 0, size_of(file)):
            packed += len(piece)
            yield piece

    for piece in decompressed(name, stream_of(taken())):
        size += len(piece)
        yield piece, size, size > ratio * packed
