from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from residents.forms.base import fields_of
from residents.medication.wording import dose_text
from residents.models import Administration, MedicationOrder
from ui.forms import DateInput


class _TimeInput(forms.TimeInput):
    input_type = "time"


class DoseForm(forms.Form):
    """Its rules are those of `record_dose`, which checks them inside the lock."""

    def __init__(self, data: Any, order: MedicationOrder, unit: str, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.fields = fields_of(
            Administration,
            ["outcome", "amount", "day", "time", "dose_number", "note"],
            day=DateInput(),
            time=_TimeInput(format="%H:%M"),
        )
        self.fields["outcome"] = forms.ChoiceField(
            label=self.fields["outcome"].label,
            choices=Administration.Outcome.choices[: 1 if order.as_needed else None],
            widget=forms.RadioSelect,
        )
        amount = self.fields["amount"]
        amount.label = _("Amount given, in %(unit)s") % {"unit": MedicationOrder.Unit(unit).label}
        amount.help_text = _("Leave empty for the ordered %(dose)s.") % {
            "dose": dose_text(order.dose, order.unit)
        }


class TickForm(forms.Form):
    """One tap on a round."""

    day = forms.DateField()
    is_today = forms.BooleanField(required=False)
    # Such as "2 held": a button sends only one value.
    dose = forms.RegexField(rf"^[1-9][0-9]? ({'|'.join(Administration.Outcome.values)})$")


class RoundFilter(forms.Form):
    name = forms.CharField(label=gettext_lazy("Name or room"), required=False)
    group = forms.ChoiceField(label=gettext_lazy("Group"), required=False)
    day = forms.DateField(label=gettext_lazy("Day"), required=False, widget=DateInput)

    def __init__(self, data: Any, groups: list[str]) -> None:
        super().__init__(data)
        field: Any = self.fields["group"]
        field.choices = [("", _("All")), *((group, group) for group in groups)]
