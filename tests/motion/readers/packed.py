"""One known signal, and writers of the files that may hold it."""

import io
import json
import tarfile
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from motion import LogError, ReadOptions
from motion.readers import read_log

# The log passes midnight, which a workbook gives as a bare date.
START = datetime(2026, 3, 13, 23, 59, 58, tzinfo=UTC)
NAMES = ["time", "x", "y", "z"]


def samples(count=300, seed=0, step_ms=20, start=START):
    values = np.random.default_rng(seed).normal([0, 0.6, 0.8], 0.01, (count, 3)).round(3)
    return [
        (start + timedelta(milliseconds=step_ms * n), *v) for n, v in enumerate(values.tolist())
    ]


ROWS = samples()


def iso(moment):
    return moment.isoformat(timespec="milliseconds")


def csv_of(rows=ROWS):
    lines = [",".join(NAMES), *(",".join([iso(t), *map(str, v)]) for t, *v in rows)]
    return "\n".join([*lines, ""]).encode()


def records_of(rows=ROWS):
    return [dict(zip(NAMES, [iso(t), *v], strict=True)) for t, *v in rows]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def columns_of(rows=ROWS):
    return dict(zip(NAMES, map(list, zip(*rows, strict=True)), strict=True))


def parquet_of(columns, **options):
    pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


def sheet_of(rows=ROWS):
    return [NAMES, *([t.replace(tzinfo=None), *v] for t, *v in rows)]


def xlsx_of(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


class _Unseekable(io.BytesIO):
    def seek(self, *place):
        raise OSError


def zip_of(files, method=zipfile.ZIP_DEFLATED, *, streamed=False):
    """If `streamed`, each file's sizes follow it, as phones and macOS write them."""
    with zipfile.ZipFile(
        file := _Unseekable() if streamed else io.BytesIO(), "w", method
    ) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return file.getvalue()


def unzip(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def tar_of(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return file.getvalue()


def zstd_of(content):
    return pa.compress(content, "zstd", asbytes=True)


class Pipe(io.RawIOBase):
    """It cannot seek, and gives a few bytes at a time."""

    def __init__(self, content):
        self._file = io.BytesIO(content)

    def read(self, size):
        return self._file.read(min(size, 3 if self._file.tell() < 12 else 997))


def read(content, **options):
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    return read_log(source, ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(LogError) as refused:
        read(content, **options)
    return str(refused.value)


def assert_holds(log, rows=ROWS, *, warning=None):
    times_us = [round(row[0].timestamp() * 1e6) for row in rows]
    np.testing.assert_allclose(log.signal.times_us, times_us, rtol=0, atol=1)
    np.testing.assert_allclose(log.signal.xyz_g.T, [row[1:] for row in rows], atol=1e-5)
    assert log.has_clock
    assert [warning in each for each in log.warnings] == [True] if warning else not log.warnings
