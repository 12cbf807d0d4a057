from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _

from residents.forms.base import fields_of
from silence.hours import Day, day_in_words, parse_day
from silence.models import Limits

_PLAIN = ["waits_for_arrival", "band_silence_min", "low_battery_percent"]
_DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class _DayField(forms.CharField):
    def clean(self, value: Any) -> Day:
        try:
            return parse_day(super().clean(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class LimitsForm(forms.Form):
    def __init__(self, *args: Any, limits: Limits) -> None:
        super().__init__(*args)
        self.limits = limits
        for number, name in enumerate(_DAYS):
            self.fields[name] = _DayField(label=WEEKDAYS[number], required=False, max_length=200)
            self.fields[name].widget.attrs["placeholder"] = _("closed")
            self.initial[name] = day_in_words(limits.care_hours[number])
        self.fields.update(fields_of(Limits, _PLAIN))
        self.initial.update({name: getattr(limits, name) for name in _PLAIN})

    def clean(self) -> None:
        if self.errors or not self.cleaned_data["waits_for_arrival"]:
            return
        if all(self.cleaned_data[name] == parse_day(_("all day")) for name in _DAYS):
            message = _("Give the hours at which people come and go, in place of “all day”.")
            self.add_error("waits_for_arrival", message)

    def save(self) -> None:
        self.limits.care_hours = [self.cleaned_data[name] for name in _DAYS]
        for name in _PLAIN:
            setattr(self.limits, name, self.cleaned_data[name])
        self.limits.save()
