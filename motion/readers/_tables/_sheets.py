"""A program that turns the workbook on its input into tab-separated text, one sheet after another.

Calamine sets aside memory for the whole rectangle of a sheet, and aborts if there is none, which
one stray cell can bring about. So it runs here, in a process of its own with limits. Importing
anything of the project would only slow its start. Its last line lists the sheets, as JSON.
"""

import json
import resource
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_CPU_LIMIT_S = 300
_SPACES = str.maketrans("\t\r\n", "   ")


def main(memory_bytes: int, most_bytes: int) -> None:
    limits = {"DATA": memory_bytes, "CPU": _CPU_LIMIT_S, "FSIZE": most_bytes, "CORE": 0}
    for name, most in limits.items():
        with suppress(ValueError, OSError):  # a lower limit holds already
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))
    try:
        book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    except PasswordError:
        sys.exit("has a password")
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    sizes = [(sheet.name, *_write(book, sheet.name)) for sheet in shown or sheets]
    sys.stdout.buffer.flush()
    print(json.dumps(sizes), file=sys.stderr)


def _write(book: CalamineWorkbook, name: str) -> tuple[int, int]:
    """Its bytes and its rows. Each row is on the line of its number, for messages to name."""
    sheet, size = book.get_sheet_by_name(name), 0
    if sheet.end is None:
        return 0, 0
    # A single column may hold whole lines of CSV, whose quotation marks are then their own.
    quote = '"' if sheet.width == 1 else ""
    for row in sheet.iter_rows():
        line = "\t".join(map(_text, row)).replace('"', quote)
        size += sys.stdout.buffer.write((line if line.strip() else "").encode() + b"\n")
    return size, sheet.end[0] + 1


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e19 else repr(cell)
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, date):  # which is also how a time at midnight comes
        return f"{cell.isoformat()}T00:00:00.000000"
    if isinstance(cell, timedelta):
        minutes, rest = divmod(cell, timedelta(minutes=1))
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return str(cell).translate(_SPACES)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
