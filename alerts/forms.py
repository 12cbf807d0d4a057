from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from alerts.models import Injury, Outcome
from alerts.triage import NOTE_LENGTH, checked_verdict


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
        help_text=_("Not needed for a false alarm."),
    )
    note = forms.CharField(
        label=_("Note"), widget=forms.Textarea({"rows": 3}), required=False, max_length=NOTE_LENGTH
    )

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data if self.errors else checked_verdict(**self.cleaned_data)
