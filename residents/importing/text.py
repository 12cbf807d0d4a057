"""The rows of a CSV file, in whatever encoding it was saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

import charset_normalizer
from django.utils.translation import gettext as _

from residents.importing.problems import Answers, Unreadable, ask

SEPARATORS = ",;\t|"
# The mark of little-endian UTF-32 begins like that of UTF-16, so it is tried before it.
_MARKED = [
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
]
# A database that exports fields of a fixed width fills them up with zeros.
_PADDING = re.compile(rb'(?<!\x00)\x00++(?=[",;\t|\r\n])')
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "mac_roman",
    "cp850",
    "cp950",
    "gb18030",
    "cp932",
    "cp949",
]


def decode(data: bytes, answers: Answers) -> str:
    encoding = _evident_encoding(data)
    if encoding is None and not _CONTROL.search(data):
        data = _PADDING.sub(b"", data)
    if encoding is None and b"\x00" in data.rstrip(b"\x00"):
        raise Unreadable(_("This is neither a CSV file nor an Excel workbook: it has binary data."))
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise Unreadable(_("The text is damaged. Save the file again as CSV UTF-8.")) from None
        text = data.decode(_code_page(data, answers))
    text = re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x00\x1a")
    # Excel obeys this line and gives it no row number.
    return re.sub(r'\A"?sep=."?\n', "", text, flags=re.IGNORECASE)


def split(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    """Only `strict` notices an unclosed quotation mark, which would swallow the rows after it."""
    tidy = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    rows = csv.reader(io.StringIO(tidy), delimiter=separator, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for row in rows:
            number += 1
            yield row
    except csv.Error:
        if strict:
            problem = _("Row %(row)s has a quotation mark that is out of place or never closed.")
            raise Unreadable(problem % {"row": number + 1}) from None


def _evident_encoding(data: bytes) -> str | None:
    for marks, encoding in _MARKED:
        if data.startswith(marks):
            return encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, answers: Answers) -> str:
    """Nothing in the file tells, so the user picks the reading in which the words look right."""
    likely = [match.encoding for match in charset_normalizer.from_bytes(data)][:2]
    readings: dict[str, str] = {}
    for encoding in [*_CODE_PAGES, *likely]:
        with suppress(UnicodeDecodeError):
            words = re.split(r'[\s,;|"]+', data.decode(encoding), flags=re.ASCII)
            unusual = dict.fromkeys(word[:30] for word in words if not word.isascii())
            readings.setdefault(", ".join(list(unusual)[:8]), encoding)
    question = _("The file does not say how its letters are encoded. Which of these reads right?")
    return ask(answers, "encoding", question, {name: words for words, name in readings.items()})
