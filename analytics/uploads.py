"""Taking in band logs: store first, analyse afterwards."""

import hashlib
import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils.translation import gettext as _

from analytics import jobs, remembered
from analytics.details import FIELD_OF, Details
from analytics.reading import REMOVED, mend_stored
from devices import loose_files
from devices.models import Band, BandLog
from residents.database import in_short_transactions
from residents.models import User

logger = logging.getLogger(__name__)


class StorageFailed(Exception):
    """A file could not be stored. The message is for the uploader."""


@dataclass(frozen=True)
class Upload:
    log: BandLog
    is_repeat: bool


def accept_uploads(
    band: Band, files: Iterable["File[Any]"], details: Details, user: User | None
) -> list[Upload]:
    uploads = []
    for file in files:
        try:
            uploads.append(_accept(band, file, details, user))
        except OSError as error:
            logger.error("An upload could not be stored: %s", error)
            message = _(
                "%(name)s could not be stored (%(cause)s), nor any file after it. "
                "Keep your copies, and tell whoever runs this site."
            )
            raise StorageFailed(message % {"name": file.name, "cause": error.strerror}) from error
    return uploads


def correct_log(log: BandLog, band: Band, details: Details, placement: str | None = None) -> None:
    """Analyse a log again, with another band or other details. An empty placement is the band's."""
    with log.facility.locked():
        if band.logs.filter(sha256=log.sha256).exclude(pk=log.pk).exists():
            raise ValidationError({"band": _("That band already has this same file.")})
        log.refresh_from_db()  # a worker may have finished with it meanwhile
        if log.is_removed:
            raise ValidationError({"band": REMOVED})
        memory = remembered.after_correction(log, details, is_moved=band.pk != log.band_id)
        place = log.given_placement if placement is None else placement
        BandLog.objects.filter(pk=log.pk).update(
            band=band, given_placement=place, **details.as_fields(), **memory
        )
        jobs.queue(log)
    log.refresh_from_db()


def answer_logs(logs: list[BandLog], detail: str, answer: object) -> None:
    """Give logs of one facility this one detail, and analyse them again."""
    change: dict[str, Any] = {FIELD_OF[detail]: answer}

    def correct(log: BandLog) -> None:
        log.refresh_from_db()
        if not log.is_removed:
            correct_log(log, log.band, replace(Details.of(log), **change))

    in_short_transactions(logs, correct, logs[0].facility.locked)


def _accept(band: Band, file: "File[Any]", details: Details, user: User | None) -> Upload:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    same = band.logs.filter(sha256=digest.hexdigest())
    if not same.exists():
        log = BandLog(
            facility=band.facility,
            band=band,
            name=file.name or "log.csv",
            size_bytes=file.size,
            sha256=digest.hexdigest(),
            uploaded_by=user,
            untried_details=remembered.newly_stated(details, Details()),
            **details.as_fields(),
        )
        # Not under the uploader's name for it, which may name a resident.
        log.file = stored = loose_files.store(f"logs/{log.facility_id}/{log.pk}", file)
        with band.facility.locked():
            # Asked again, as another request may have stored the same file meanwhile.
            if not same.exists():
                log.save()
                loose_files.keep(stored)
                jobs.queue(log)
                return Upload(log, is_repeat=False)
        loose_files.delete(stored)
    log = same.get()
    mend_stored(log, file)
    is_stuck = log.status in (BandLog.Status.NEEDS_DETAIL, BandLog.Status.FAILED)
    if is_stuck and details not in (Details(), Details.of(log)):
        # Sending the file again is a natural way to answer what it lacked.
        correct_log(log, band, replace(Details.of(log), **details.stated()))
    return Upload(log, is_repeat=True)
