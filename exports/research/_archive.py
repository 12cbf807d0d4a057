"""The tables as a zip of CSV files."""

import tempfile
from collections.abc import Sequence
from importlib.resources import files
from typing import IO, TypeVar
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pyarrow
import pyarrow.csv
from django.http import FileResponse

from exports.research._signal import SIGNAL_TABLES, Recording
from exports.research._study import Study
from exports.research._tables import TABLES, Table, dictionary_of

_ROWS_ONLY = pyarrow.csv.WriteOptions(include_header=False)
_Subject = TypeVar("_Subject")


def research_download(study: Study) -> FileResponse:
    # Without a byte order mark, Excel reads a name in the machine's own code page.
    marked = "" if "".join(study.named_drugs).isascii() else "drugs.csv"
    return _zipped("research-export.zip", "README.txt", TABLES, study, marked)


def signal_download(recordings: list[Recording]) -> FileResponse:
    return _zipped("signal-archive.zip", "SIGNAL.txt", SIGNAL_TABLES, recordings)


def _zipped(
    name: str, readme: str, tables: Sequence[Table[_Subject]], subject: _Subject, marked: str = ""
) -> FileResponse:
    """Finished on disk before it is sent, so that a failure cannot pass for a short export."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with ZipFile(file, "w") as archive:
        archive.writestr(_undated("README.txt"), (files(__package__) / readme).read_bytes())
        for table in (dictionary_of(tables), *tables):
            with archive.open(_undated(table.file), "w") as member:
                _write(table, subject, member, needs_mark=table.file == marked)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")


def _undated(name: str) -> ZipInfo:
    """With the earliest time that a zip can hold, in place of the present."""
    entry = ZipInfo(name, (1980, 1, 1, 0, 0, 0))
    entry.compress_type = ZIP_DEFLATED
    entry.external_attr = 0o644 << 16
    return entry


def _write(table: Table[_Subject], subject: _Subject, member: IO[bytes], needs_mark: bool) -> None:
    names = list(table.meanings)
    member.write(f"{','.join(names)}\n".encode("utf-8-sig" if needs_mark else "utf-8"))
    for block in table.blocks(subject):
        # from_pandas makes NaN an empty cell.
        columns = [pyarrow.array(column, from_pandas=True) for column in block]
        pyarrow.csv.write_csv(pyarrow.table(columns, names), member, _ROWS_ONLY)
