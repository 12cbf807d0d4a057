"""Where band logs are kept."""

import errno
import io
import os
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, Storage
from django.utils.translation import gettext as _

from devices.packing import Unpacked, packed

# The name tells the stored form, as an upload's own first bytes could be anything.
PACKED = ".zst"


class StorageUnavailable(OSError):
    """The store is down or refuses the site. Nothing is known to be wrong with the file."""


class UnpackedFile(File):  # type: ignore[type-arg]
    def __init__(self, storage: Storage, name: str, unpacked: Unpacked) -> None:
        super().__init__(io.BufferedReader(unpacked), name)
        self._storage, self.unpacked, self.size = storage, unpacked, unpacked.size

    def open(self, mode: str | None = None, *args: Any, **kwargs: Any) -> "UnpackedFile":
        if self.closed:
            vars(self).update(vars(self._storage.open(str(self.name))))
        self.seek(0)
        return self


class Compressing(Storage):
    """Put before any backend whose files can seek. Callers see only the original bytes."""

    def save(
        self, name: str | None, content: "File[Any] | IO[Any]", max_length: int | None = None
    ) -> str:
        original: Any = content
        if original.seekable():
            original.seek(0)
        # A backend may want the length first, or send the file twice.
        with tempfile.TemporaryFile(dir=settings.FILE_UPLOAD_TEMP_DIR) as draft:
            draft.writelines(packed(original))
            draft.seek(0)
            return super().save(f"{name or original.name}{PACKED}", File(draft), max_length)

    def open(self, name: str, mode: str = "rb") -> "File[Any]":
        if not name.endswith(PACKED):
            return super().open(name, mode)
        if mode != "rb":
            raise ValueError(f"A compressed file opens only as “rb”, not “{mode}”.")
        with ExitStack() as on_failure:
            unpacked = Unpacked(on_failure.enter_context(super().open(name, mode)))
            on_failure.pop_all()
        return UnpackedFile(self, name, unpacked)

    def open_as_stored(self, name: str) -> "File[Any]":
        return super().open(name, "rb")

    def save_as_stored(self, name: str, content: "File[Any]") -> str:
        return super().save(name, content)

    def size(self, name: str) -> int:
        with self.open(name) as file:
            return file.size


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


class LogStorage(Compressing, DurableStorage):
    """A folder of compressed files."""

    def open(self, name: str, mode: str = "rb") -> "File[Any]":
        try:
            return super().open(name, mode)
        except FileNotFoundError as error:
            if Path(self.location).is_dir():
                raise
            # A disk that is not mounted, or a worker on a machine that was not given the bucket.
            raise StorageUnavailable(errno.ENXIO, _("The folder of logs is not there")) from error


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
