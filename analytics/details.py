"""What a person supplies for a log that does not say."""

from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from devices.models import BandLog
from motion import ReadOptions

# The field that answers each `MissingDetail.detail`.
FIELD_OF = {
    "columns": "columns",
    "date_order": "date_order",
    "rate": "rate_hz",
    "units": "units",
    "start": "start",
}
# How long after its upload a log may seem to end.
CLOCK_TOLERANCE = timedelta(minutes=5)


@dataclass(frozen=True, kw_only=True)
class Details:
    start: datetime | None = None
    rate_hz: float | None = None
    units: str = ""
    date_order: str = ""
    columns: dict[str, str | int] | None = None

    @classmethod
    def of(cls, log: BandLog) -> Self:
        """Those that were given for this very log."""
        return cls(**{field.name: getattr(log, f"given_{field.name}") for field in fields(cls)})

    @classmethod
    def in_force(cls, log: BandLog) -> Self:
        """With those that were remembered for its band."""
        return cls(**log.remembered_details | cls.of(log).stated())

    def stated(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}

    def check(self) -> None:
        if self.start and self.start > timezone.now():
            raise ValidationError({"start": _("That is in the future. Check the date and time.")})
        try:
            self._as_options()
        except ValueError as error:
            raise ValidationError(str(error)) from error

    def options_for(self, log: BandLog) -> ReadOptions:
        # A streamed log's `uploaded_at` moves on whenever its file grows.
        return self._as_options(zone=log.facility.zone, received_at=log.uploaded_at)

    def as_fields(self) -> dict[str, object]:
        return {f"given_{name}": value for name, value in vars(self).items()}

    def _as_options(self, **setting: Any) -> ReadOptions:
        return ReadOptions(
            start=self.start,
            rate_hz=self.rate_hz,
            units=self.units or None,
            date_order=self.date_order or None,
            columns=self.columns,
            **setting,
        )
