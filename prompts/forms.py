from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from residents.models import Wearer


class OptInForm(forms.Form):
    can_answer = forms.BooleanField(
        label=_("They understand the three buttons, and have agreed to be asked"),
        error_messages={"required": _("Tick this, or leave the prompt off.")},
    )
    replaces = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, wearer: Wearer) -> None:
        super().__init__(*args)
        self.wearer = wearer

    def clean(self) -> None:
        if self.wearer.archived:
            raise forms.ValidationError(_("This person is archived, so they cannot be asked."))
