"""Keeping the storage in step with the database, whenever a process dies.

A file has a LooseFile from before it is written until a log refers to it, and again from when none
does until it is deleted. No file without one is ever deleted, so an old or wrong database cannot
empty the storage.
"""

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import timezone

from devices.models import LooseFile
from devices.storage import PACKED

_LONGEST_WRITE = timedelta(days=1)


def store(name: str, content: "File[Any]") -> str:
    """`name` must be new. Gives the stored name, for `keep` or `delete`."""
    LooseFile.objects.create(name=name + PACKED, delete_at=timezone.now() + _LONGEST_WRITE)
    return default_storage.save(name, content)


def keep(name: str) -> None:
    """Call in the transaction that gives the file to a log."""
    LooseFile.objects.filter(name=name).delete()


def release(names: Iterable[str | None]) -> None:
    """Call in the transaction that takes the files from their logs."""
    rows = (LooseFile(name, timezone.now()) for name in names if name)
    LooseFile.objects.bulk_create(rows, ignore_conflicts=True)


def delete(name: str) -> None:
    """If it is loose. Should the storage be away, `delete_due` tries again."""
    with suppress(OSError):
        _delete(LooseFile.objects.filter(name=name))


def delete_due(most: int) -> int:
    return _delete(LooseFile.objects.filter(delete_at__lte=timezone.now())[:most])


def _delete(rows: Iterable[LooseFile]) -> int:
    rows = list(rows)
    for row in rows:
        default_storage.delete(row.name)
        row.delete()
    return len(rows)
