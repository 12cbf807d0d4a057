"""Asking for one detail of a log, in terms of what the file itself shows."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import dateformat
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analytics.clues import written_date
from analytics.column_choice import chosen_columns, column_fields, insist_on_columns
from analytics.details import CLOCK_TOLERANCE, FIELD_OF, Details
from analytics.remembered import read_alike
from analytics.wording import ORDER_NAMES, UNIT_NAMES
from devices.models import BandLog
from ui.forms import MomentField
from ui.templatetags.wording import duration, when

_AT_REST = {"g": 1, "mg": 1000, "m/s2": 9.8}
# A sensor's error and a restless wrist explain this much.
_FITTING = (0.8, 1.4)


class QuestionForm(forms.Form):
    def __init__(self, data: Any, log: BandLog, detail: str) -> None:
        super().__init__(data)
        self.log, self.detail = log, detail
        before = Details.in_force(log)
        self.fields |= column_fields(log, before) if detail == "columns" else self._field(before)
        insist_on_columns(self.fields, self.data)
        self._alike = read_alike(log, detail)
        if self._alike:
            self.fields["others_too"] = _others_field(len(self._alike))

    def logs(self) -> list[BandLog]:
        """Those that the answer is for."""
        return [self.log, *self._alike] if self.cleaned_data.get("others_too") else [self.log]

    def answer(self) -> Any:
        if self.detail == "columns":
            return chosen_columns(self.cleaned_data)
        return self.cleaned_data[FIELD_OF[self.detail]]

    def clean(self) -> None:
        if self.errors:
            return
        if (answer := self.answer()) is None:
            raise ValidationError(_("This file shows no columns to choose from."))
        Details(**{FIELD_OF[self.detail]: answer}).check()
        if self.detail == "start" and self.log.undated_duration_s:
            _check_ends_before_upload(self.log, answer, self.log.undated_duration_s)

    def _field(self, before: Details) -> dict[str, forms.Field]:
        name, field = FIELD_OF[self.detail], _FIELDS[self.detail](self.log)
        field.initial = getattr(before, name)
        if isinstance(field, forms.ChoiceField):
            field.error_messages["required"] = _("Choose one.")
        return {name: field}


def _start_field(log: BandLog) -> forms.Field:
    hint = _("Its start decides whose activity this is, and when any fall happened.")
    if log.undated_duration_s:
        hint = f"{_('The recording lasts %s.') % duration(log.undated_duration_s)} {hint}"
    return MomentField(label=_("Date and time"), help_text=hint)


def _rate_field(log: BandLog) -> forms.Field:
    return forms.FloatField(
        label=_("Samples a second"),
        help_text=_(
            "The band's app or manual calls this the sampling rate or frequency, in Hz. "
            "It is often 25, 50 or 100. Do not guess: a wrong rate can hide a fall."
        ),
    )


def _order_field(log: BandLog) -> forms.Field:
    written = written_date(log, log.error)
    if written is None:
        label, choices = _("The order of the dates"), [(o, str(n)) for o, n in ORDER_NAMES.items()]
    else:
        label = _("Which day is “%s”?") % written.text
        choices = [
            (order, _choice(dateformat.format(day, "l j F Y"), str(ORDER_NAMES[order])))
            for order, day in written.meanings.items()
        ]
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect)


def _units_field(log: BandLog) -> forms.Field:
    gravity = log.gravity_reading or 0
    fitting = [u for u, level in _AT_REST.items() if _FITTING[0] <= gravity / level <= _FITTING[1]]
    reads = {units: _("Gravity reads about %s.") % f"{n:,}" for units, n in _AT_REST.items()}
    reads["counts"] = _("Gravity reads some other number, which depends on the sensor.")
    names = {units: str(name) for units, name in UNIT_NAMES.items()}
    hint = _("A band that lies still measures only gravity.")
    if gravity:
        hint += " " + _("In this file, gravity reads about %s.") % f"{gravity:,g}"
        likeliest = fitting[0] if fitting else "counts"
        names[likeliest] = _("%s (the best fit)") % names[likeliest]
    choices = [(units, _choice(name, reads[units])) for units, name in names.items()]
    return forms.ChoiceField(
        label=_("Units"), help_text=hint, choices=choices, widget=forms.RadioSelect
    )


_FIELDS = {
    "start": _start_field,
    "rate": _rate_field,
    "date_order": _order_field,
    "units": _units_field,
}


def _choice(name: str, note: str) -> str:
    return format_html('<span><strong>{}</strong> <span class="note">{}</span></span>', name, note)


def _others_field(count: int) -> forms.Field:
    label = ngettext(
        "Also correct the %d other log of this band that has the same answer",
        "Also correct the %d other logs of this band that have the same answer",
        count,
    )
    hint = _("Tick this if the answer was wrong all along, but not if the band's settings changed.")
    return forms.BooleanField(label=label % count, help_text=hint, required=False)


def _check_ends_before_upload(log: BandLog, start: datetime, length_s: float) -> None:
    """It is easy to give the time at which the band was taken off."""
    latest = log.uploaded_at - timedelta(seconds=length_s)
    if start > latest + CLOCK_TOLERANCE:
        words = _("The recording lasts %(length)s, so it began by %(latest)s at the latest.")
        parts = {"length": duration(length_s), "latest": when(latest)}
        raise ValidationError({"start": words % parts})
