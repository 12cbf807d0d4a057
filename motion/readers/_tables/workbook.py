"""Excel and OpenDocument workbooks, whose sheets are read as text."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from motion._errors import LogError
from motion.readers import _limits
from motion.readers._blocks import Block, Reading
from motion.readers._containers.choice import read_members
from motion.readers._containers.members import Member
from motion.readers._packing import Packing
from motion.readers._signatures import NoLog
from motion.readers._streams import size_of

_PROGRAM = Path(__file__).with_name("_sheets.py")
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument."
_FULL_SHEET_ROWS = (1 << 16, 1 << 20)
_TOO_LARGE = (
    "The workbook is too large to open, or has a cell far outside its table. "
    "Save the log's sheet as CSV."
)


def read_workbook(file: IO[bytes], reading: Reading, packing: Packing) -> Iterator[Block]:
    file.seek(0)
    _, is_open_document, kind = file.read(200).partition(_OPEN_DOCUMENT)
    if is_open_document and not kind.startswith(b"spreadsheet"):
        raise NoLog("a text document or a presentation")
    if size_of(file) > _limits.MAX_WORKBOOK_MEMORY_BYTES / 2:
        raise LogError(_TOO_LARGE)
    reading.format = "OpenDocument" if is_open_document else "Excel"
    with tempfile.TemporaryFile() as text:
        sheets, start, is_full = [], 0, False
        for name, size, rows in _convert(file, text, packing):
            sheets.append(Member.within(text, name, start, size))
            start += size
            is_full |= rows in _FULL_SHEET_ROWS
        packing.spend(start, so_far_bytes=start)
        yield from read_members(sheets, reading, packing, whole="workbook")
    if is_full:
        reading.warnings.append(
            "A sheet is full to its last row, so the log's end may be missing. "
            "Use the band's own file if you can."
        )


def _convert(file: IO[bytes], text: IO[bytes], packing: Packing) -> list[tuple[str, int, int]]:
    """Each sheet's name, the length of its text, and its number of rows."""
    limits = [str(_limits.MAX_WORKBOOK_MEMORY_BYTES), str(packing.allowed_bytes)]
    with tempfile.TemporaryFile() as copy:
        file.seek(0)
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        command = [sys.executable, "-P", str(_PROGRAM), *limits]
        done = subprocess.run(command, stdin=copy, stdout=text, stderr=subprocess.PIPE, check=False)
    if done.returncode == 0:
        return list(map(tuple, json.loads(done.stderr.splitlines()[-1])))
    if b"ModuleNotFoundError" in done.stderr or b"No space left" in done.stderr:
        raise OSError(done.stderr.splitlines()[-1].decode(errors="replace"))  # not the file's fault
    if b"has a password" in done.stderr:
        raise LogError("The workbook has a password. Save it without one.")
    if done.returncode < 0 or re.search(rb"MemoryError|too large|limit exceeded", done.stderr):
        raise LogError(_TOO_LARGE)
    raise LogError(
        "This Office file is damaged, cut off, or no workbook. Save the log as .xlsx or CSV."
    )
