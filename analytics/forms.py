from dataclasses import replace
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from analytics.column_choice import chosen_columns, column_fields
from analytics.details import Details
from analytics.wording import ORDER_NAMES, UNIT_NAMES
from devices.models import PLACEMENTS, Band, BandLog
from devices.wear import with_current_period
from motion.readers import MAX_LOG_BYTES
from residents.forms.base import FacilityChoices
from ui.forms import MomentField


class _BandField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.current[0].wearer}: {obj}" if obj.current else str(obj)


class _ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class _ManyFilesField(forms.FileField):
    widget = _ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file) for file in data or [None]]


class DetailsForm(FacilityChoices, forms.Form):
    band = _BandField(Band.objects.none(), label=_("Band"))
    start = MomentField(
        label=_("When did the recording begin?"),
        required=False,
        help_text=_("Only for a log with no clock, or whose clock was reset."),
    )
    rate_hz = forms.FloatField(
        label=_("Samples a second"),
        required=False,
        help_text=_("Only for a log with no time column."),
    )
    units = forms.ChoiceField(
        label=_("Units"),
        required=False,
        choices=[("", _("Work them out")), *UNIT_NAMES.items()],
    )
    date_order = forms.ChoiceField(
        label=_("Order of the dates"),
        required=False,
        choices=[("", _("Work it out")), *ORDER_NAMES.items()],
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        band: Any = self.fields["band"]
        band.queryset = with_current_period(band.queryset)

    def details(self) -> Details:
        names = ("start", "rate_hz", "units", "date_order")
        return Details(**{name: self.cleaned_data[name] for name in names})

    def clean(self) -> None:
        if not self.errors:
            self.details().check()


class CorrectionForm(DetailsForm):
    placement = forms.ChoiceField(
        label=_("Where was it worn?"),
        required=False,
        choices=[("", _("As the band is registered")), *PLACEMENTS.items()],
    )
    field_order = ["band", "placement"]

    def __init__(self, data: Any, log: BandLog, **kwargs: Any) -> None:
        self._log, given = log, Details.of(log)
        initial = {"band": log.band_id, "placement": log.given_placement, **vars(given)}
        super().__init__(data, initial=initial, **kwargs)
        self.fields |= column_fields(log, given)

    def details(self) -> Details:
        columns = (
            chosen_columns(self.cleaned_data) if self._log.preview else self._log.given_columns
        )
        return replace(super().details(), columns=columns)


class UploadForm(DetailsForm):
    logs = _ManyFilesField(
        label=_("Log files"),
        # An empty file is stored and refused like any bad one, so the others are not lost.
        allow_empty_file=True,
        help_text=format_lazy(
            _(
                "Acceleration or RockBand counts from this band, up to {size:g} GB a file. "
                "CSV, TSV, Excel, JSON Lines or Parquet; Axivity .cwa, GENEActiv .bin or "
                "ActiGraph .gt3x; Sensor Logger or phyphox exports; also in zip or gzip."
            ),
            size=MAX_LOG_BYTES / 1e9,
        ),
        error_messages={"required": _("Choose at least one file.")},
    )
    field_order = ["band", "logs"]
