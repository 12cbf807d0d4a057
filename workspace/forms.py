from django import forms

from ui.forms import DateInput
from workspace.models import BaselineReset, Flag


class BaselineForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = BaselineReset
        fields = ["since", "reason"]
        widgets = {"since": DateInput}


class SeenForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Flag
        fields = ["note"]
