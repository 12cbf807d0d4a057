from django import forms
from django.utils.translation import gettext_lazy as _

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
        help_texts = {"note": _("What you found or decided, for your colleagues.")}
