"""Bytes to text with plain line ends, or a refusal that says what the file is instead."""

import codecs
from typing import IO

from motion._errors import LogError

MAX_LOG_BYTES = 1_000_000_000

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive, an Excel workbook or an ActiGraph .gt3x file",
    b"\x1f\x8b": "a gzip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"MD\xfc\x03": "an Axivity .cwa file",
    b"Device Identity": "a GENEActiv .bin file",
    b"%PDF": "a PDF document",
}


def read_text(source: IO[bytes]) -> bytes:
    """The file in an encoding that extends ASCII, which is all that numbers and times need."""
    data = source.read(MAX_LOG_BYTES + 1)
    if len(data) > MAX_LOG_BYTES:
        raise LogError("The file is larger than 1 GB. Split it into shorter logs.")
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise LogError(f"This is {name}. Save or export the log as CSV.")
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if b"\x00" in data[:4096]:
        raise LogError("This is not a text file. Save or export the log as CSV.")
    if not data or data.isspace():
        raise LogError("The file is empty.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:40:2], data[1:40:2]
    if any(even) != any(odd) and odd:
        return "utf-16-le" if any(even) else "utf-16-be"
    return None
