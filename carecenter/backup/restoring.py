"""Filling an empty installation from a backup of this release or an earlier one."""

import hashlib
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import SuspiciousOperation, ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction

from alerts.models import Heartbeat
from alerts.watchdog import MONITOR, is_running
from carecenter.backup import schema
from carecenter.backup.archive import Manifest, Refused, file_member, opened, table_member
from carecenter.backup.rows import load_rows

_HOLDS_DATA = "This installation already holds data. Restore only into an empty one."
_storage: Any = default_storage


def restore_backup(path: Path) -> Manifest:
    """If it fails, the installation is still empty."""
    with opened(path) as (archive, manifest):
        migrations = [(app, name) for app, name in manifest.migrations]
        tables = schema.tables_after(migrations, "backup")
        _prepare_database(migrations)
        try:
            with ExitStack() as on_failure:
                for name in manifest.files:
                    if _restore_file(archive, name):
                        on_failure.callback(_remove_file, name)
                _restore_rows(archive, manifest, tables)
                on_failure.pop_all()
        except (DataError, IntegrityError, ValidationError, SuspiciousOperation) as error:
            first_line = str(error).partition("\n")[0]
            raise Refused(f"This database cannot take the backup: {first_line}") from error
    call_command("migrate", verbosity=0)
    return manifest


def _prepare_database(migrations: schema.Migrations) -> None:
    """Rows go into the tables that they came from, and the usual migrations then carry them on."""
    applied = schema.applied_migrations()
    if schema.holds_data(schema.tables_after(applied, "database")):
        raise Refused(_HOLDS_DATA)
    if set(applied) - set(migrations):
        if Heartbeat._meta.db_table in connection.introspection.table_names() and is_running(
            MONITOR
        ):
            raise Refused(
                "The backup is from an earlier release, so the tables must be made anew. "
                "Stop the site, wait half a minute, and try again."
            )
        schema.drop_tables()
    schema.migrate_to(migrations)


def _restore_file(archive: ZipFile, name: str) -> bool:
    """Says whether it is new. A site that moves to another database may keep its bucket."""
    if is_there := _storage.exists(name):
        with _storage.open_as_stored(name) as old, archive.open(file_member(name)) as new:
            if _digest(old) == _digest(new):
                return False
        _storage.delete(name)  # what an interrupted restore left
    with archive.open(file_member(name)) as member:
        content: File[Any] = File(member, name)
        content.size = archive.getinfo(file_member(name)).file_size
        try:
            _storage.save_as_stored(name, content)
        except BadZipFile:
            _remove_file(name)
            raise
    return not is_there


def _remove_file(name: str) -> None:
    with suppress(OSError):
        _storage.delete(name)


def _digest(file: Any) -> bytes:
    digest = hashlib.sha256()
    while piece := file.read(1 << 20):
        digest.update(piece)
    return digest.digest()


@transaction.atomic
def _restore_rows(archive: ZipFile, manifest: Manifest, tables: schema.Tables) -> None:
    keys = [key.encode() for key in manifest.sealing_keys]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("LOCK TABLE residents_facility IN EXCLUSIVE MODE")
        if schema.holds_data(tables):  # someone set the site up while the files were copied
            raise Refused(_HOLDS_DATA)
        for label in tables.keys() & manifest.tables.keys():
            with archive.open(table_member(label)) as member:
                try:
                    count = load_rows(tables[label], member, keys)
                except (KeyError, TypeError, ValueError) as error:
                    raise BadZipFile(f"{label} has a row that cannot be read") from error
            if count != manifest.tables[label]:
                raise BadZipFile(f"{label} lacks rows")
        for sql in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(sql)
