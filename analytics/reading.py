"""Reading a log's stored file, and running the analysis over it."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django.core.files import File
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics import jobs
from devices import loose_files
from devices.models import PENDING, BandLog
from devices.packing import DamagedFile
from devices.storage import UnpackedFile
from motion import Analysis, LogError, ReadOptions, analyse_log
from motion._threads import usable_cores
from motion.falls import Detector
from motion.recognition import Recogniser

REMOVED = gettext_lazy(
    "The raw signal of this log has been removed, so it cannot be downloaded or analysed again. "
    "Its results are kept. Uploading the same file brings it back."
)

_MOST_THREADS = 2


class StoredFileLost(LogError):
    """The fault is the site's, not the upload's."""


def analyse_file(
    log: BandLog, options: ReadOptions, detector: Detector, recogniser: Recogniser
) -> Analysis:
    progress, threads = jobs.progress_reporter(log), _threads_for(log)
    with jobs.kept_alive(log), stored_file(log) as file:
        return analyse_log(
            file,
            options,
            detector=detector,
            recogniser=recogniser,
            progress=progress,
            threads=threads,
        )


def open_stored(log: BandLog) -> "File[Any]":
    """For the caller to close. Damage further in raises DamagedFile when it is reached."""
    if log.is_removed:
        raise StoredFileLost(str(REMOVED))
    with _naming_loss():
        file: File[Any] = log.file.storage.open(str(log.file.name))
        if file.size != log.size_bytes:
            file.close()
            raise DamagedFile("The stored file is not the size of the upload.")
        return file


@contextmanager
def stored_file(log: BandLog) -> Iterator[IO[bytes]]:
    """The file as it was uploaded. Raises StoredFileLost if any part that is read is not."""
    with open_stored(log) as file:
        try:
            yield file.file  # type: ignore[misc]
        finally:
            if isinstance(file, UnpackedFile) and file.unpacked.failure:
                with _naming_loss():
                    raise file.unpacked.failure


def mend_stored(log: BandLog, same: "File[Any]") -> None:
    """Keep a repeated upload in place of a stored copy that is lost. May raise OSError."""
    if is_intact(log):
        return
    lost, name = (
        str(log.file.name),
        loose_files.store(f"logs/{log.facility_id}/{uuid.uuid4()}", same),
    )
    # One that had been removed is kept for another retention period.
    anew = {"uploaded_at": timezone.now()} if log.is_removed else {}
    with log.facility.locked():
        if is_replaced := BandLog.objects.filter(pk=log.pk, file=lost).update(file=name, **anew):
            loose_files.keep(name)
            loose_files.release([lost])
        log.refresh_from_db()
        if is_replaced and log.status != BandLog.Status.DONE:
            jobs.queue(log)
    loose_files.delete(lost if is_replaced else name)
    log.refresh_from_db()


def is_intact(log: BandLog) -> bool:
    try:
        with stored_file(log) as file:
            while file.read(1 << 20):
                pass
    except StoredFileLost:
        return False
    return True


@contextmanager
def _naming_loss() -> Iterator[None]:
    remedy = _("Upload the same file again, or ask whoever runs this site to restore it.")
    try:
        yield
    except FileNotFoundError as error:
        raise StoredFileLost(f"{_('The stored copy of this log is missing.')} {remedy}") from error
    except DamagedFile as error:
        raise StoredFileLost(f"{_('The stored copy of this log is damaged.')} {remedy}") from error


def _threads_for(log: BandLog) -> int:
    """A second thread shortens one wait, but a core does more as another log's worker."""
    if BandLog.objects.filter(due_at__isnull=False, status__in=PENDING).exclude(pk=log.pk).exists():
        return 1
    return min(usable_cores(), _MOST_THREADS)
