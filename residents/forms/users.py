from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from residents.access import Access
from residents.accounts import controls_account, set_roles
from residents.models import Facility, Role, User

_ROLES = [
    (Role.NURSE, _("Nurse: takes and closes alerts")),
    (Role.CLINICIAN, _("Clinician: reviews activity and enters medication")),
    (Role.ADMINISTRATOR, _("Administrator: registers people, devices and users")),
]


class UserForm(forms.ModelForm):  # type: ignore[type-arg]
    new_password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("At least 8 characters, and not a common one."),
    )
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=_ROLES,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one role.")},
    )

    class Meta:
        model = User
        fields = ["name", "username", "email"]
        field_classes = {"username": UsernameField}
        labels = {"email": _("Email address")}
        help_texts = {
            "username": _("For signing in. Letters, digits and @ . + - _ only."),
            "email": _("Used only to send a link for a forgotten password."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Hashing takes half a second, so it is done before the view takes its lock.
        password = self["new_password"].data if self.is_bound else None
        self._password_hash = make_password(password) if password else ""

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(_("This username is taken. Choose another."))
        return username

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password:
            validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password

    def save_in(self, facility: Facility) -> User:
        user: User = self.instance
        if self.cleaned_data.get("new_password"):
            user.password = self._password_hash
        user.save()
        set_roles(user, facility, self.cleaned_data["roles"])
        return user


class ChangeUserForm(UserForm):
    class Meta(UserForm.Meta):
        fields = ["name", "username", "email", "is_active"]
        labels = {**UserForm.Meta.labels, "is_active": _("Can sign in")}
        help_texts = {
            **UserForm.Meta.help_texts,
            "is_active": _("Untick when someone leaves. Their tokens stop working too."),
        }

    field_order = ["name", "username", "email", "roles", "new_password", "is_active"]

    def __init__(self, data: Any, *, instance: User, access: Access) -> None:
        grants = instance.grants.filter(facility=access.facility)
        super().__init__(data, instance=instance, initial={"roles": [g.role for g in grants]})
        self._is_self = instance == access.user
        password = self.fields["new_password"]
        password.required, password.label = False, _("New password")
        if self._is_self:
            del self.fields["is_active"], self.fields["new_password"]
        elif not controls_account(access.user, instance):
            self.fields = {"roles": self.fields["roles"]}

    def clean_roles(self) -> list[str]:
        roles: list[str] = self.cleaned_data["roles"]
        if self._is_self and Role.ADMINISTRATOR not in roles:
            raise forms.ValidationError(
                _("You cannot give up your own administrator role. Ask another administrator.")
            )
        return roles


class FirstAdministratorForm(UserForm):
    code = forms.CharField(
        label=_("Set-up code"), help_text=_("Printed in the terminal where the site was started.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["roles"] = forms.MultipleChoiceField(
            label=_("Your other roles"),
            choices=_ROLES[:2],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )

    def clean_code(self) -> None:
        if not constant_time_compare(self.cleaned_data["code"], settings.CARECENTER_SETUP_CODE):
            raise forms.ValidationError(_("This is not the code that the terminal shows."))

    def clean_roles(self) -> list[str]:
        return [*self.cleaned_data["roles"], Role.ADMINISTRATOR]


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What the token is for"), max_length=100)
