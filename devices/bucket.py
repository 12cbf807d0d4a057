"""Band logs in an S3-compatible bucket. It fails as a folder does, with kinds of OSError."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from functools import partial
from typing import Any

from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError, NoCredentialsError
from django.core.files import File
from django.utils.translation import gettext as _
from storages.backends.s3 import S3Storage
from storages.utils import clean_name
from urllib3.exceptions import HTTPError

from devices._ranges import RangedFile
from devices.storage import Compressing, StorageUnavailable

_MISSING = {"NoSuchKey", "404"}
# Each store has its own words for it.
_FULL = ("quota", "storagefull", "insufficient", "no space", "(507)")
_PART_BYTES = 1 << 24


@contextmanager
def _as_os_errors(*, needs_room: bool = False) -> Iterator[None]:
    try:
        yield
    except ClientError as error:
        if needs_room and any(word in str(error).lower() for word in _FULL):
            raise OSError(errno.ENOSPC, _("The storage is full")) from error
        raise _refusal(error) from error
    except NoCredentialsError as error:
        raise StorageUnavailable(errno.EACCES, _("The site has no keys for its storage")) from error
    except (BotoCoreError, HTTPError) as error:
        raise StorageUnavailable(errno.EHOSTUNREACH, _("The storage does not answer")) from error


def _refusal(error: ClientError) -> OSError:
    code, status = _code_of(error), error.response["ResponseMetadata"]["HTTPStatusCode"]
    if code in _MISSING:
        return FileNotFoundError(errno.ENOENT, _("The storage has no such file"))
    if code == "NoSuchBucket":
        return StorageUnavailable(errno.ENXIO, _("The storage has no bucket for this site"))
    if status in (401, 403):
        return StorageUnavailable(errno.EACCES, _("The storage refuses this site: %s") % code)
    return StorageUnavailable(errno.EIO, _("The storage has a fault: %s") % code)


def _code_of(error: ClientError) -> str:
    return str(error.response.get("Error", {}).get("Code"))


class Bucket(S3Storage):  # type: ignore[misc]
    _connected: tuple[int, Any] = (0, None)

    def get_default_settings(self) -> dict[str, Any]:
        return {
            **super().get_default_settings(),
            "file_overwrite": False,
            # Else a guess from the name would tell a proxy on the way to unpack the file.
            "object_parameters": {"ContentType": "application/octet-stream"},
            "transfer_config": TransferConfig(
                multipart_threshold=_PART_BYTES, multipart_chunksize=_PART_BYTES, use_threads=False
            ),
            "client_config": Config(
                connect_timeout=3,
                read_timeout=12,
                retries={"mode": "standard", "total_max_attempts": 2},
                tcp_keepalive=True,
                max_pool_connections=32,
                # Many stores lack Amazon's newer checksums, and a stored file has its own.
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            ),
        }

    @property
    def connection(self) -> Any:
        """One for each process. django-storages would build a large one for each thread."""
        if self._connected[0] != os.getpid():
            self._connections.connection = self._bucket = None
            self._connected = os.getpid(), super().connection
        return self._connected[1]

    @property
    def bucket(self) -> Any:
        return self.connection.Bucket(self.bucket_name)

    def _open(self, name: str, mode: str = "rb") -> "File[Any]":
        """django-storages would download the whole file at the first read."""
        if mode != "rb":
            raise ValueError(f"A file in a bucket opens only as “rb”, not “{mode}”.")
        ranged = RangedFile(partial(self._fetch, self._normalize_name(clean_name(name))))
        file: File[Any] = File(io.BufferedReader(ranged), name)
        file.size = ranged.size
        return file

    @_as_os_errors()
    def _fetch(self, key: str, start: int, length: int) -> tuple[bytes, int]:
        # Unlike HEAD, a GET tells a missing file from a missing bucket.
        get = self.connection.meta.client.get_object
        try:
            answer = get(
                Bucket=self.bucket_name, Key=key, Range=f"bytes={start}-{start + length - 1}"
            )
        except ClientError as error:
            if _code_of(error) != "InvalidRange":
                raise
            return b"", 0  # an empty file has no range
        size = int(answer.get("ContentRange", "").rpartition("/")[2] or answer["ContentLength"])
        with closing(answer["Body"]) as body:
            # Other bytes than were asked for would pass for damage to the file.
            if answer["ContentLength"] != min(length, size - start):
                raise StorageUnavailable(errno.ENOTSUP, _("The storage cannot send part of a file"))
            return body.read(), size

    @_as_os_errors(needs_room=True)
    def _save(self, name: str, content: "File[Any]") -> str:
        return str(super()._save(name, content))

    @_as_os_errors()
    def delete(self, name: str) -> None:
        # django-storages would take a missing bucket for a file that has gone.
        try:
            self.bucket.Object(self._normalize_name(clean_name(name))).delete()
        except ClientError as error:
            if _code_of(error) not in _MISSING:
                raise

    @_as_os_errors()
    def exists(self, name: str) -> bool:
        return bool(super().exists(name))

    @_as_os_errors()
    def listdir(self, path: str) -> tuple[list[str], list[str]]:
        folders, files = super().listdir(path)
        return folders, files

    @_as_os_errors()
    def size(self, name: str) -> int:
        return int(super().size(name))

    @_as_os_errors()
    def get_modified_time(self, name: str) -> datetime:
        modified: datetime = super().get_modified_time(name)
        return modified

    def url(self, *args: Any, **kwargs: Any) -> str:
        raise ValueError("A stored log has no address: the site checks who may download it.")


class BucketLogStorage(Compressing, Bucket):
    """A bucket of compressed files."""
