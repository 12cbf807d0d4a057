"""Receiving an upload that is too large for memory."""

import io
import tempfile
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class DiskUploadHandler(FileUploadHandler):
    """Unlike Django's, it leaves nothing behind if the server is killed, and outlives a full disk.

    A file that found no room raises that error when it is read, so the view can name the cause.
    """

    _file: IO[bytes]
    _error: OSError | None = None

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self._file = io.BytesIO()
        try:
            if not self._error:
                self._file = tempfile.TemporaryFile(dir=settings.FILE_UPLOAD_TEMP_DIR)  # noqa: SIM115
        except OSError as error:
            self._error = error

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        # After a failure the rest is still taken in: a browser reads no answer until it has sent.
        if self._error:
            return
        try:
            self._file.write(raw_data)
            self._file.flush()
        except OSError as error:
            self._error = error
            self.upload_interrupted()

    def file_complete(self, file_size: int) -> "UploadedFile[Any]":
        file: Any = _Unreceived(self._error) if self._error else self._file
        file.seek(0)
        kind, extra = self.content_type, self.content_type_extra
        return UploadedFile(file, self.file_name, kind, file_size, self.charset, extra)

    def upload_interrupted(self) -> None:
        with suppress(OSError, AttributeError):
            self._file.close()


class _Unreceived(io.RawIOBase):
    def __init__(self, error: OSError) -> None:
        self._error = error

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return 0

    def readinto(self, buffer: "WriteableBuffer") -> int:
        raise self._error
