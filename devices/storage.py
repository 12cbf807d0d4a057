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
        try:
            saved = super().save(name, content, max_length)
        except OSError:
            with suppress(OSError):
                self.delete(str(name))  # half a file would keep a full disk full
            raise
        path = Path(self.path(saved))
        for written in (path, path.parent):
            descriptor = os.open(written, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        return saved
