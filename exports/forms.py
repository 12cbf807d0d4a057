"""What pages and the API ask for. Both check it here."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from exports.consent import check_consent
from exports.research import NothingToExport, Study, drug_keys, recordings_of, study_of
from residents.medication import drug_key
from residents.models import Consent, Facility
from ui.forms import DateInput

_LONGEST_EXPORT_DAYS = 3 * 366


class ConsentForm(forms.ModelForm):  # type: ignore[type-arg]
    given_by = forms.ChoiceField(
        label=_("Who consented?"),
        choices=Consent.Giver,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose who consented.")},
    )

    class Meta:
        model = Consent
        fields = ["given_by", "given_on"]
        widgets = {"given_on": DateInput}

    def clean(self) -> None:
        if not self.errors:
            check_consent(
                self.instance.wearer, self.instance.purpose, self.cleaned_data["given_on"]
            )


def _date_field(label: Any, *, required: bool) -> forms.DateField:
    errors = {"invalid": _("Enter a real date, like 2026-03-31.")}
    return forms.DateField(label=label, required=required, widget=DateInput, error_messages=errors)


class OpenDatesForm(forms.Form):
    """A date that is left out sets no limit."""

    first = _date_field(_("From"), required=False)
    last = _date_field(_("To"), required=False)

    @property
    def dates(self) -> tuple[date, date]:
        return self.cleaned_data["first"] or date.min, self.cleaned_data["last"] or date.max

    def clean(self) -> None:
        if not self.errors and self.dates[1] < self.dates[0]:
            raise forms.ValidationError({"last": _("This cannot be before the first day.")})


class SignalForm(OpenDatesForm):
    """A valid one holds its `recordings`."""

    def __init__(self, data: Any, facility: Facility) -> None:
        super().__init__(data)
        self.facility = facility

    def clean(self) -> None:
        super().clean()
        try:
            if not self.errors:
                self.recordings = recordings_of(self.facility, *self.dates)
        except NothingToExport as error:
            raise forms.ValidationError(str(error)) from None


class _DrugsField(forms.MultipleChoiceField):
    def to_python(self, value: Any) -> list[str]:
        return [drug_key(name) for name in super().to_python(value) or []]


class ResearchForm(OpenDatesForm):
    """A valid one holds its `study`."""

    first = _date_field(_("From"), required=True)
    last = _date_field(_("To"), required=True)
    drug = _DrugsField(
        label=_("Drugs to name"),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "drugs"}),
        help_text=_(
            "Staff type these names, so tick only those that give nobody away. "
            "The others are exported under a random code."
        ),
        error_messages={"invalid_choice": _("Nobody who has consented takes “%(value)s”.")},
    )
    study: Study

    def __init__(self, data: Any, facility: Facility, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.facility = facility
        drugs: Any = self.fields["drug"]
        drugs.choices = [(key, key) for key in drug_keys(facility)]

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        first, last = self.dates
        if (last - first).days >= _LONGEST_EXPORT_DAYS:
            raise forms.ValidationError(_("Choose three years or less."))
        try:
            self.study = study_of(self.facility, first, last, self.cleaned_data["drug"])
        except NothingToExport as error:
            raise forms.ValidationError(str(error)) from None
