from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from alerts.missed import MissedFall
from alerts.models import Alert, Injury, Outcome
from alerts.triage import NOTE_LENGTH, checked_verdict
from residents.forms.base import FacilityChoices
from residents.models import Wearer
from ui.forms import MomentField


class VerdictForm(forms.Form):
    outcome = forms.ChoiceField(
        label=_("What happened?"),
        choices=Outcome,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose one.")},
    )
    injury = forms.ChoiceField(
        label=_("Were they hurt?"),
        choices=Injury,
        widget=forms.RadioSelect,
        required=False,
        help_text=_("Only needed for a fall or a near fall."),
    )
    note = forms.CharField(
        label=_("Note"), widget=forms.Textarea({"rows": 3}), required=False, max_length=NOTE_LENGTH
    )

    def __init__(self, data: Any, alert: Alert) -> None:
        super().__init__(data, initial={name: getattr(alert, name) for name in self.base_fields})
        outcome: Any = self.fields["outcome"]
        outcome.choices = [(each.value, each.label) for each in alert.outcomes]
        if alert.is_fault:
            outcome.widget, self.initial["outcome"] = forms.HiddenInput(), Outcome.RESOLVED
            del self.fields["injury"]

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data if self.errors else checked_verdict(**self.cleaned_data)


class MissedFallForm(FacilityChoices, forms.Form):
    wearer = forms.ModelChoiceField(Wearer.objects.all(), label=_("Who fell?"))
    occurred_at = MomentField(
        label=_("When?"),
        help_text=_("As nearly as you know. Their band is searched for 10 minutes either side."),
    )
    injury = forms.ChoiceField(
        label=_("Were they hurt?"),
        choices=Injury,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose one.")},
    )
    note = forms.CharField(
        label=_("Note"), widget=forms.Textarea({"rows": 3}), required=False, max_length=NOTE_LENGTH
    )
    is_another_fall = forms.BooleanField(
        label=_("Another fall"),
        required=False,
        widget=forms.HiddenInput,
    )

    def clean(self) -> None:
        if self.errors:
            return
        self.fall = MissedFall(**self.cleaned_data)
        if self.fall.nearby_alert():
            self.fields["is_another_fall"].widget = forms.CheckboxInput()
        self.fall.check()
