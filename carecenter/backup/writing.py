"""Making a backup, without holding up the site."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from carecenter import __version__, home
from carecenter.backup import schema
from carecenter.backup.archive import Manifest, Refused, file_member, opened, table_member
from carecenter.backup.rows import write_rows
from residents.sealing import sealing_keys

_MOST_SNAPSHOTS = 5
_storage: Any = default_storage


def write_backup(path: Path) -> Manifest:
    """The file appears whole or not at all."""
    if not (migrations := schema.applied_migrations()):
        raise Refused(f"There is no site in {home.data_folder()} to back up. Set CARECENTER_HOME.")
    tables = schema.tables_after(migrations, "database")
    _require_replaceable(path, tables)
    with _in_place_of(path) as draft, ZipFile(draft, "w") as archive:
        copied: set[str] = set()
        # Files first and again after the snapshot, since the site may replace one meanwhile.
        _copy_files(_files_of(tables), archive, copied)
        for _attempt in range(_MOST_SNAPSHOTS):
            with tempfile.TemporaryFile(dir=path.parent) as spare, ZipFile(spare, "w") as rows:
                counts, wanted = _take_snapshot(tables, rows)
                _copy_files(wanted, archive, copied)
                if (missing := wanted - copied) <= _files_of(tables):
                    _copy_members(rows, archive)
                    break
        else:
            raise Refused("Logs were being removed each time. Try again in a few minutes.")
        manifest = Manifest(
            made_at=timezone.now().isoformat(),
            release=__version__,
            migrations=[list(each) for each in migrations],
            tables=counts,
            files=sorted(wanted & copied),
            missing_files=sorted(missing),
            sealing_keys=[key.decode() for key in sealing_keys()],
        )
        manifest.write_to(archive)
    return manifest


def _require_replaceable(path: Path, tables: schema.Tables) -> None:
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    try:
        with opened(path):
            pass
    except Refused:
        raise Refused(f"{path} exists and is no backup, so it is left alone.") from None
    if not schema.holds_data(tables):
        raise Refused(f"This site is empty, so the backup in {path} is left alone.")


def _files_of(tables: schema.Tables) -> set[str]:
    return set(tables["devices.bandlog"]._base_manager.values_list("file", flat=True)) - {""}


def _copy_files(names: set[str], archive: ZipFile, copied: set[str]) -> None:
    """As they are stored, which is compressed already."""
    for name in sorted(names - copied):
        try:
            file = _storage.open_as_stored(name)
        except FileNotFoundError:
            continue
        with file, archive.open(file_member(name), "w", force_zip64=True) as member:
            shutil.copyfileobj(file, member, 1 << 20)
        copied.add(name)


def _take_snapshot(tables: schema.Tables, rows: ZipFile) -> tuple[dict[str, int], set[str]]:
    counts = {}
    with _one_moment():
        for label, model in tables.items():
            with rows.open(table_member(label), "w", force_zip64=True) as member:
                counts[label] = write_rows(model, member)
        return counts, _files_of(tables)


def _copy_members(source: ZipFile, archive: ZipFile) -> None:
    archive.compression, archive.compresslevel = ZIP_DEFLATED, 1
    for name in source.namelist():
        with source.open(name) as original, archive.open(name, "w", force_zip64=True) as member:
            shutil.copyfileobj(original, member, 1 << 20)


@contextmanager
def _one_moment() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # Not atomic(), which would take SQLite's write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


@contextmanager
def _in_place_of(path: Path) -> Iterator[IO[bytes]]:
    descriptor, name = tempfile.mkstemp(".unfinished", f"{path.name}.", path.parent)
    try:
        with os.fdopen(descriptor, "wb") as draft:
            yield draft
            draft.flush()
            os.fsync(descriptor)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
