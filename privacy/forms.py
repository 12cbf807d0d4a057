from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from privacy.models import Retention
from privacy.retention import expired_logs, expired_stays
from residents.forms.base import fields_of
from residents.models import Wearer


class RetentionForm(forms.ModelForm):  # type: ignore[type-arg]
    """A period that would remove something at once is taken only after that has been shown."""

    confirm = forms.BooleanField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = Retention
        fields = ["signal_days", "location_days"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # With their limits, which a model form would check only after `clean`.
        self.fields |= fields_of(Retention, self.Meta.fields)

    def clean(self) -> None:
        if self.errors or self.cleaned_data["confirm"]:
            return
        periods = {name: self.cleaned_data[name] for name in self.Meta.fields}
        if warning := loss_from(Retention(facility=self.instance.facility, **periods)):
            self.fields["confirm"].widget = forms.CheckboxInput()
            self.fields["confirm"].label = gettext("Remove them for good")
            self.add_error("confirm", warning)


def loss_from(retention: Retention) -> str | None:
    counts = {"logs": expired_logs(retention).count(), "stays": expired_stays(retention).count()}
    text = gettext("This removes what is older now. Logs: %(logs)d. Stays in rooms: %(stays)d.")
    return text % counts if any(counts.values()) else None


class ErasureForm(forms.Form):
    name = forms.CharField(
        label=_("Type their full name to confirm"), widget=forms.TextInput({"autocomplete": "off"})
    )

    def __init__(self, data: Any, wearer: Wearer) -> None:
        super().__init__(data)
        self._wearer = wearer

    def clean_name(self) -> None:
        if self.cleaned_data["name"].casefold().split() != self._wearer.name.casefold().split():
            raise forms.ValidationError(_("This is not their name. Is it the right person?"))
