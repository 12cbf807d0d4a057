import os
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """Returns once the file is on the disk, so that an accepted upload outlives a power cut."""

    def save(
        self, name: str | None, content: "File[Any] | IO[Any]", max_length: int | None = None
    ) -> str:
        name = self.get_available_name(str(name), max_length)
        try:
            name = super().save(name, content, max_length)
            path = Path(self.path(name))
            _flush(path)
            _flush(path.parent)
        except OSError:
            with suppress(OSError):
                self.delete(name)  # half a file would keep a full disk full
            raise
        return name


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
