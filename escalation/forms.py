from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.core.validators import RegexValidator
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from escalation.addresses import service_at
from escalation.causes import Cause
from escalation.models import LONGEST_WAIT_MINUTES, Contact, Delivery, Policy, Step
from residents.access import Access
from residents.forms.base import RecordForm

# Django's own validator refuses a bare host name, which is usual on a home's own network.
_SITE_URL = r"(?i)\Ahttps?://([a-z0-9.-]+|\[[0-9a-f:]+\])(:\d{1,5})?(/[a-z0-9._/-]*)?\Z"


class _SecretInput(forms.TextInput):
    """Never shows a value. A password field would be filled in with the user's own password."""

    def format_value(self, value: Any) -> None:
        return None


class ContactForm(RecordForm):
    address = forms.CharField(
        label=_("Address"),
        max_length=2000,
        widget=_SecretInput(
            {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}
        ),
        help_text=_("An Apprise URL, as in the examples below. It is never shown again."),
    )
    field_order = ["name", "address"]

    class Meta:
        model = Contact
        fields = ["name", "hears_of_faults"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.is_locked:
            self.fields["address"].help_text = Cause.LOCKED.label
        elif self.instance.secret_url:
            self.fields["address"].required = False
            self.fields["address"].label = _("New address")
            self.fields["address"].help_text = _("Leave empty to keep the one that is stored.")
        if self.is_bound and (address := self["address"].data):
            # The first reading loads Apprise, which must not happen inside the view's lock.
            with suppress(forms.ValidationError):
                service_at(address.strip())

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        others = self.access.own(Contact).filter(archived=False).exclude(pk=self.instance.pk)
        if "://" in name:
            raise forms.ValidationError(gettext("Others see the name. Put the address below."))
        if others.filter(name__iexact=name).exists():
            raise forms.ValidationError(gettext("There is already a contact with this name."))
        return name

    def clean_address(self) -> str:
        address: str = self.cleaned_data["address"]
        if address:
            service = service_at(address)
            if service.flaw:
                raise forms.ValidationError(service.flaw.label)
            self.instance.service = str(service.plugin.service_name)
            self.instance.secret_url = address
            self.instance.tried_at, self.instance.last_cause = None, ""
        return address

    def save(self, commit: bool = True) -> Any:
        contact = super().save()
        # A mended address need not wait for its next retry.
        contact.deliveries.filter(status=Delivery.Status.PENDING).update(due_at=timezone.now())
        return contact


class StepForm(forms.ModelForm):  # type: ignore[type-arg]
    minutes = forms.FloatField(
        label=_("Minutes that the alert has waited"),
        min_value=0,
        max_value=LONGEST_WAIT_MINUTES,
        help_text=_("Counted from when it appears in the queue. 0 is at once, and 0.5 is 30 s."),
    )
    field_order = ["minutes"]

    class Meta:
        model = Step
        fields = ["contacts"]
        labels = {"contacts": _("Who is told?")}
        widgets = {"contacts": forms.CheckboxSelectMultiple}
        error_messages = {"contacts": {"required": _("Choose at least one contact.")}}

    def __init__(self, *args: Any, access: Access, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.facility = access.facility
        contacts: Any = self.fields["contacts"]
        contacts.queryset = access.own(Contact).filter(archived=False)
        self._others = access.own(Step).exclude(pk=self.instance.pk)
        after_s = self.instance.after_s
        if after_s is None:
            last = self._others.last()
            after_s = last.after_s + 120 if last else 0
        self.initial["minutes"] = f"{round(after_s / 60, 2):g}"

    def clean_minutes(self) -> float:
        minutes: float = self.cleaned_data["minutes"]
        self.instance.after_s = round(minutes * 60)
        if self._others.filter(after_s=self.instance.after_s).exists():
            message = gettext("There is already a step at this time. Add the contacts to that one.")
            raise forms.ValidationError(message)
        return minutes


class PolicyForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Policy
        fields = ["repeat_minutes", "come_back_minutes", "with_names", "site_url"]

    def clean_site_url(self) -> str:
        address: str = self.cleaned_data["site_url"]
        message = gettext("Give an address such as https://care.example.org")
        RegexValidator(_SITE_URL, message)(address)
        try:
            urlsplit(address)
        except ValueError:
            raise forms.ValidationError(message) from None
        return address.rstrip("/")
