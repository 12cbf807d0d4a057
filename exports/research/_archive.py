"""The tables as a zip of CSV files."""

import tempfile
from importlib.resources import files
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pyarrow
import pyarrow.csv
from django.http import FileResponse

from exports.research._study import Study
from exports.research._tables import DICTIONARY, TABLES, Table

_ROWS_ONLY = pyarrow.csv.WriteOptions(include_header=False)


def research_download(study: Study) -> FileResponse:
    """Finished on disk before it is sent, so that a failure cannot pass for a short export."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with ZipFile(file, "w") as archive:
        archive.writestr(_undated("README.txt"), (files(__package__) / "README.txt").read_bytes())
        for table in (DICTIONARY, *TABLES):
            with archive.open(_undated(table.file), "w") as member:
                _write(table, study, member)
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename="research-export.zip", content_type="application/zip"
    )


def _undated(name: str) -> ZipInfo:
    """With the earliest time that a zip can hold, in place of the present."""
    entry = ZipInfo(name, (1980, 1, 1, 0, 0, 0))
    entry.compress_type = ZIP_DEFLATED
    entry.external_attr = 0o644 << 16
    return entry


def _write(table: Table, study: Study, member: IO[bytes]) -> None:
    names = list(table.meanings)
    # Without a byte order mark, Excel reads a name in the machine's own code page.
    needs_mark = "name" in names and not "".join(study.named_drugs).isascii()
    member.write(f"{','.join(names)}\n".encode("utf-8-sig" if needs_mark else "utf-8"))
    for block in table.blocks(study):
        # from_pandas makes NaN an empty cell.
        columns = [pyarrow.array(column, from_pandas=True) for column in block]
        pyarrow.csv.write_csv(pyarrow.table(columns, names), member, _ROWS_ONLY)
