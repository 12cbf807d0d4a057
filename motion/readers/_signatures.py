"""What a file is, by its first bytes."""

import codecs
import re

from motion._errors import LogError

_FORMATS = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "zip": rb"PK\x03\x04|PK\x05\x06|PK00PK",
    "tar": rb".{257}ustar(\x0000|  \x00)",
    "xls": rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "parquet": rb"PAR1[\x00-\x1f]",
    # The header's length follows, which is 1020 or was left unwritten.
    "cwa": rb"MD(\xfc\x03|\xff\xff|\x00\x00)",
    "geneactiv": rb"(\xef\xbb\xbf)?\s*Device Identity",
}
_NO_LOGS = {
    "a PDF document": rb"%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|BM....\x00{4}|RIFF....WEBP",
    "a picture, a video or sound": rb"\x00...ftyp|RIFF....(WAVE|AVI )|OggS\x00|ID3[\x02-\x04]",
    "a text document": rb"\{\\rtf",
    "a program": rb"\x7fELF|MZ\x90\x00",
    "a web page": rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|table)\b)",
    "an XML document": rb"(\xef\xbb\xbf)?\s*<\?xml",
}
_UNPACK = "Unpack it, or pack the log as zip or gzip."
_EXPORT = "Export the raw acceleration as CSV."
_NOT_READ = {
    f"This is a 7z archive, which is not read. {_UNPACK}": rb"7z\xbc\xaf\x27\x1c",
    f"This is a RAR archive, which is not read. {_UNPACK}": rb"Rar!\x1a\x07",
    f"This is an LZ4 file, which is not read. {_UNPACK}": rb"\x04\x22\x4d\x18",
    "This is one piece of a split zip archive. Unpack the whole archive.": rb"PK\x07\x08",
    "This is an SQLite database, such as ActiGraph's .agd, which holds counts for each epoch and "
    f"no acceleration. {_EXPORT}": rb"SQLite format 3\x00",
    f"This is an Arrow (Feather) file, which is not read. {_EXPORT}": rb"ARROW1\x00|FEA1\x00",
    f"This is a MATLAB or HDF5 file, which is not read. {_EXPORT}": rb"MATLAB \d\.\d MAT|\x89HDF",
    f"This is a NumPy file, which is not read. {_EXPORT}": rb"\x93NUMPY",
    f"This is a Garmin FIT file, which is not read. {_EXPORT}": rb"[\x0c\x0e].{7}\.FIT",
    "This Parquet file is encrypted. Save it without encryption.": rb"PARE[\x00-\x1f]",
}
# How a comment begins, and the fence around what was copied from a chat.
NOT_JSON = ("#", "//", "```")
_JSON_LINE = re.compile(r'\s*(\{\s*".*\}|\[\s*[-\d"][^\[\]]*,[^\[\]]*\])\s*,?\s*')
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')


class NoLog(LogError):
    """A kind of file that never holds a log, and so is not missed when an archive is read."""

    def __init__(self, what: str) -> None:
        super().__init__(f"This is {what}, not a band's log. Use the file that the band wrote.")


def format_of(head: bytes) -> str:
    """A key of `_FORMATS`, "jsonl", "json" or "text". What is known to be no log is refused."""
    if _is_surely_text(head):
        return "text"
    if name := _first_match(_FORMATS, head):
        return name
    if what := _first_match(_NO_LOGS, head):
        raise NoLog(what)
    if cause := _first_match(_NOT_READ, head):
        raise LogError(cause)
    return _kind_of_text(head.decode(encoding_of(head), errors="replace"))


def encoding_of(head: bytes) -> str:
    """Good for ASCII, which is all that tells one format from another."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[:4].count(0) == 2:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"


def _is_surely_text(head: bytes) -> bool:
    """The usual log is spared the compiling of all these patterns."""
    return head[:4].lower() in (b"time", b"date") and b"\x00" not in head


def _first_match(patterns: dict[str, bytes], head: bytes) -> str | None:
    return next((key for key, start in patterns.items() if re.match(start, head, re.S)), None)


def _kind_of_text(text: str) -> str:
    lines = [line for line in re.split(r"[\r\n]+", text) if line.strip()]
    lines = [line for line in lines if not line.startswith(NOT_JSON)][:20]
    are_json = [bool(_JSON_LINE.fullmatch(line)) for line in lines]
    if len(lines) > 1 and are_json[0] and not any("{" in line for line in lines[1:]):
        # Some loggers put a line of JSON above a table.
        return "jsonl" if any(are_json[1:]) else "text"
    opens_more = bool(lines) and lines[0].count("[") > lines[0].count("]")
    opens_more |= bool(lines) and lines[0].strip() == "{"
    if len(lines) > 1 and 2 * sum(are_json) >= len(lines) and not opens_more:
        return "jsonl"
    return "json" if _JSON_START.match("".join(lines)) else "text"
