"""Bytes to chunks of whole lines, in an encoding that extends ASCII: all that numbers need."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import IO

from motion._errors import LogError
from motion.readers._limits import MAX_LINE_BYTES

# No more than a line may hold, so that a longer line always crosses the end of a chunk.
_CHUNK_BYTES = MAX_LINE_BYTES

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What a memory card holds where nothing was written, and the end mark of DOS.
_PADDING = re.compile(rb"[\x00\x1a]+")
_SAMPLE_BYTES = 16_000
_QUOTED_LINE = re.compile(rb'"(?:[^"]|"")+";*')
_ENDS_IN_SEMICOLONS = re.compile(rb"[^;,]*,[^;]*;+ *")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def line_chunks(source: IO[bytes]) -> Iterator[bytes]:
    """At least one. Each but the last ends with a line feed."""
    chunks = _cut_at_lines(source)
    first, second = next(chunks), next(chunks, b"")
    # The layout is found in the first chunk, and a last line with no end may be the only row.
    yield from [first, second] if second.endswith(b"\n") else [first + second]
    yield from chunks


def _cut_at_lines(source: IO[bytes]) -> Iterator[bytes]:
    rest, is_empty = b"", True
    for piece in _pieces(source):
        if b"\x00" in piece or b"\x1a" in piece:
            piece = _PADDING.sub(b" ", piece)
        if b"\n" not in piece:
            piece = piece.replace(b"\r", b"\n")
        end = piece.rfind(b"\n") + 1
        if len(rest) + (piece.find(b"\n") if end else len(piece)) > MAX_LINE_BYTES:
            raise LogError("A line is longer than 1 MB, so this is not a table of samples.")
        if end:
            yield b"".join([rest, memoryview(piece)[:end]])
            rest, is_empty = b"", False
        rest += piece[end:]
    if rest or is_empty:
        yield rest


def with_plain_line_ends(chunk: bytes) -> bytes:
    if b"\r" not in chunk:
        return chunk
    return chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def as_utf8(chunk: bytes) -> bytes:
    """Bytes that are not UTF-8 are taken for Windows-1252, as in the name of a month."""
    if chunk.isascii():
        return chunk
    text = chunk.decode(errors="surrogateescape")
    for stray in set(_STRAY_BYTE.findall(text)):
        text = text.replace(stray, bytes([ord(stray) & 0xFF]).decode("cp1252", errors="replace"))
    return text.replace("\ufeff", "").encode()


def unwrapping(chunk: bytes) -> Callable[[bytes], bytes] | None:
    """Undoes what a spreadsheet does to lines that it took for single cells, if it did."""
    lines = [line for line in chunk[:_SAMPLE_BYTES].splitlines()[1:-1] if line.strip(b"; ")][-20:]
    if lines and all(map(_QUOTED_LINE.fullmatch, lines)):
        return lambda each: re.sub(rb"(?<!;);+(?=[\r\n]|$)", b"", _unquoted(each))
    if lines and all(map(_ENDS_IN_SEMICOLONS.fullmatch, lines)):
        return lambda each: each.replace(b";", b" ")
    return None


def _unquoted(chunk: bytes) -> bytes:
    # No chunk holds a zero byte.
    return chunk.replace(b'""', b"\0").replace(b'"', b"").replace(b"\0", b'"')


def _pieces(source: IO[bytes]) -> Iterator[bytes]:
    pieces = iter(partial(source.read, _CHUNK_BYTES), b"")
    first = next(pieces, b"")
    if encoding := _wide_encoding(first):
        texts = codecs.iterdecode(chain([first], pieces), encoding, errors="replace")
        pieces = (text.encode() for text in texts)
        first = next(pieces, b"")
    first = first.removeprefix(codecs.BOM_UTF8)
    head = first[:4096].rstrip(b"\x00\x1a")
    if len(_CONTROL.findall(head)) > len(head) / 20 and not _is_padded_text(head):
        raise LogError("This is not a text file, nor another format that holds a band's log.")
    if len(first) < 4096 and not head.strip():
        raise LogError("The file is empty.")
    return chain([first], pieces)


def _is_padded_text(head: bytes) -> bool:
    """GENEActiv's exports fill the fields of their header with zeros."""
    return b"\n" in head and not _CONTROL.search(head.replace(b"\x00", b""))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:40:2], data[1:40:2]
    if any(even) != any(odd) and odd:
        return "utf-16-le" if any(even) else "utf-16-be"
    return None
