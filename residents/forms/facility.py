from itertools import pairwise
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.translation import gettext_lazy as _

from residents.models import Facility, SchedulePeriod
from residents.schedule import DEFAULT_HOURS, Hours, clock, minute_spans, parse_hours, save_facility


def _zones() -> list[tuple[str, str]]:
    names = sorted(available_timezones() - {"localtime", "Factory"})
    return [("", str(_("Choose one"))), *((name, name.replace("_", " ")) for name in names)]


class _HoursField(forms.CharField):
    def __init__(self, *, overnight: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.overnight = overnight

    def clean(self, value: Any) -> Hours:
        try:
            return parse_hours(super().clean(value), overnight=self.overnight)
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class FacilityForm(forms.Form):
    name = forms.CharField(label=_("Name of the facility"), max_length=100)
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=_zones,
        help_text=_("Days, and times in a log that has no offset, are read in this zone."),
    )
    class_hours = _HoursField(
        label=_("Class hours"),
        required=False,
        initial=DEFAULT_HOURS["class"],
        help_text=_("For example 10:00-12:00, 13:30-15:30"),
    )
    nap_hours = _HoursField(label=_("Nap hours"), required=False, initial=DEFAULT_HOURS["nap"])
    night_hours = _HoursField(
        label=_("Night hours"),
        required=False,
        initial=DEFAULT_HOURS["night"],
        overnight=True,
        help_text=_("Charted only for people who wear their band at night."),
    )

    @staticmethod
    def initial_for(facility: Facility) -> dict[str, str]:
        periods = SchedulePeriod.objects.filter(facility=facility)
        hours = {
            f"{kind}_hours": ", ".join(str(period) for period in periods if period.kind == kind)
            for kind in SchedulePeriod.Kind
        }
        return {"name": facility.name, "time_zone": facility.time_zone, **hours}

    def clean(self) -> None:
        ranges = sorted(span for hours in self._hours().values() for span in minute_spans(hours))
        for (_start, end), (start, _end) in pairwise(ranges):
            if start < end:
                message = _("These hours overlap at %(time)s. Each time can be in only one period.")
                raise forms.ValidationError(message % {"time": clock(start)})

    def save(self, facility: Facility) -> Facility:
        facility.name = self.cleaned_data["name"]
        facility.time_zone = self.cleaned_data["time_zone"]
        save_facility(facility, self._hours())
        return facility

    def _hours(self) -> dict[str, Hours]:
        return {kind: self.cleaned_data.get(f"{kind}_hours", []) for kind in SchedulePeriod.Kind}
