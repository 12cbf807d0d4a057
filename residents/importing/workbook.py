"""The sheets of an Excel workbook, with every cell as text."""

import io
import re
import zipfile
import zlib
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from residents.importing.problems import Unreadable

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 30_000_000
_MAX_CELLS = 2_000_000
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b([^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,7})"[^<>/]*)>')
_NO_RESULT = re.compile(rb"<f\b[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")


class Number(str):
    """A cell that the workbook holds as a number, so that its point is a decimal point."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def sheets(data: bytes) -> dict[str, list[list[str]]]:
    """The visible ones, each from its row 1."""
    try:
        if data.startswith(_ZIP):
            _inspect(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: [
                [_text(cell) for cell in row]
                for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            ]
            for sheet in book.sheets_metadata
            if (sheet.typ, sheet.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError, ValueError):
        raise Unreadable(
            _("The workbook is damaged or has a password. Save it again as .xlsx or CSV.")
        ) from None


def _inspect(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise Unreadable(_("This is not an Excel workbook. Save it as .xlsx or CSV."))
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
        raise Unreadable(_("The workbook is too large once unpacked. Save the one sheet as CSV."))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            _inspect_sheet(archive.read(name))


def _inspect_sheet(xml: bytes) -> None:
    """The reader sets aside memory up to the farthest cell, and reads a failed formula as empty."""
    height = width = 0
    for cell in _FILLED_CELL.finditer(xml):
        attributes, column, row = cell[1], cell[2].decode(), int(cell[3])
        place = {"cell": f"{column}{row}"}
        height, width = max(height, row), max(width, _column_number(column))
        if height * width > _MAX_CELLS:
            raise Unreadable(_("Cell %(cell)s lies far outside the table. Clear it.") % place)
        is_text = b't="str"' in attributes  # whose result may rightly be empty
        if b't="e"' in attributes or (not is_text and _NO_RESULT.match(xml, cell.end())):
            problem = _("Cell %(cell)s holds an error or a formula with no result. Type its value.")
            raise Unreadable(problem % place)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        # Excel keeps 15 digits. Any more are the noise of binary fractions.
        return Number(f"{Decimal(f'{cell:.15g}'):f}")
    return str(cell)
