"""Taking in band logs: store first, analyse afterwards."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics import jobs
from devices.models import Band, BandLog
from motion import ReadOptions
from residents.models import User


class StorageFailed(Exception):
    """A file could not be stored. The message is for the uploader."""


@dataclass(frozen=True, kw_only=True)
class Details:
    """What an uploader supplies for a log that does not say."""

    start: datetime | None = None
    rate_hz: float | None = None
    units: str = ""

    def check(self) -> None:
        if self.start and self.start > timezone.now():
            raise ValidationError({"start": _("That is in the future. Check the date and time.")})
        try:
            self.as_options()
        except ValueError as error:
            raise ValidationError(str(error)) from error

    @classmethod
    def of(cls, log: BandLog) -> "Details":
        return cls(start=log.given_start, rate_hz=log.given_rate_hz, units=log.given_units)

    def as_options(self, zone: tzinfo = UTC) -> ReadOptions:
        units = self.units or None
        return ReadOptions(zone=zone, start=self.start, rate_hz=self.rate_hz, units=units)

    def as_fields(self) -> dict[str, object]:
        return {"given_start": self.start, "given_rate_hz": self.rate_hz, "given_units": self.units}


@dataclass(frozen=True)
class Upload:
    log: BandLog
    is_repeat: bool


def accept_uploads(
    band: Band, files: Iterable["File[Any]"], details: Details, user: User | None
) -> list[Upload]:
    return [_accept(band, file, details, user) for file in files]


def correct_log(log: BandLog, band: Band, details: Details) -> None:
    """Analyse a log again, with another band or other details."""
    with log.facility.locked():
        if band.logs.filter(sha256=log.sha256).exclude(pk=log.pk).exists():
            raise ValidationError({"band": _("That band already has this same file.")})
        BandLog.objects.filter(pk=log.pk).update(band=band, **details.as_fields())
        jobs.queue(log)
    log.refresh_from_db()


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
            **details.as_fields(),
        )
        _store(log, file)
        with band.facility.locked():
            # Asked again, as another request may have stored the same file meanwhile.
            if not same.exists():
                log.save()
                jobs.queue(log)
                return Upload(log, is_repeat=False)
        log.file.delete(save=False)
    log = same.get()
    is_stuck = log.status in (BandLog.Status.NEEDS_DETAIL, BandLog.Status.FAILED)
    if is_stuck and details not in (Details(), Details.of(log)):
        # Sending the file again is a natural way to answer what it lacked.
        given = {name: value for name, value in vars(details).items() if value}
        correct_log(log, band, replace(Details.of(log), **given))
    return Upload(log, is_repeat=True)


def _store(log: BandLog, file: "File[Any]") -> None:
    try:
        # Not under the uploader's name for it, which may name a resident.
        log.file.save(f"logs/{log.facility_id}/{log.pk}", file, save=False)
    except OSError as error:
        message = _(
            "%(name)s could not be stored (%(cause)s), nor any file after it. "
            "Keep your copies, and tell whoever runs this site."
        )
        raise StorageFailed(message % {"name": log.name, "cause": error.strerror}) from error
