from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analytics.uploads import Details
from devices.models import Band
from devices.wear import with_current_period
from residents.forms.base import FacilityChoices
from ui.forms import DateTimeInput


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
    start = forms.DateTimeField(
        label=_("When did the recording begin?"),
        required=False,
        widget=DateTimeInput,
        help_text=_("Only for a log with no clock, whose times count from 0."),
    )
    rate_hz = forms.FloatField(
        label=_("Samples a second"),
        required=False,
        help_text=_("Only for a log with no time column."),
    )
    units = forms.ChoiceField(
        label=_("Units"),
        required=False,
        choices=[
            ("", _("Work them out")),
            ("g", "g"),
            ("mg", _("milli-g")),
            ("m/s2", "m/s²"),
            ("counts", _("Raw sensor counts")),
        ],
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        band: Any = self.fields["band"]
        band.queryset = with_current_period(band.queryset)

    def details(self) -> Details:
        return Details(**{name: self.cleaned_data[name] for name in ("start", "rate_hz", "units")})

    def clean(self) -> None:
        if not self.errors:
            self.details().check()


class UploadForm(DetailsForm):
    logs = _ManyFilesField(
        label=_("Log files"),
        # An empty file is stored and refused like any bad one, so the others are not lost.
        allow_empty_file=True,
        help_text=_("One or more CSV files from this band: acceleration or RockBand counts."),
        error_messages={"required": _("Choose at least one file.")},
    )
    field_order = ["band", "logs"]
