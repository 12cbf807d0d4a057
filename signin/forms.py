from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from residents.models import User
from signin import codes, throttle
from signin.models import SecondStep
from ui.forms import submitted


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": _("The username or the password is wrong. Capital letters matter.")
    }

    def clean(self) -> dict[str, Any]:
        if self.request and not self.errors:
            given = self.cleaned_data
            self.user_cache = throttle.attempt(
                self.request, "password", given["username"], lambda: authenticate(**given)
            )
            if self.user_cache is None:
                raise self.get_invalid_login_error()
        return self.cleaned_data


def _require_password(request: HttpRequest, password: str) -> str:
    user = request.user
    if not throttle.attempt(
        request, "password", user.get_username(), lambda: user.check_password(password)
    ):
        raise forms.ValidationError(_("This is not your password."))
    return password


class PasswordForm(forms.Form):
    """Shows that whoever is at the screen is the one who signed in."""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(submitted(request))
        self._request = request

    def clean_password(self) -> str:
        return _require_password(self._request, self.cleaned_data["password"])


class ChangePasswordForm(PasswordChangeForm):
    def __init__(self, request: HttpRequest, user: User) -> None:
        super().__init__(user, submitted(request))
        self._request = request

    def clean_old_password(self) -> str:
        return _require_password(self._request, self.cleaned_data["old_password"])


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=40,
        help_text=_("The 6 digits in your authenticator app, or one of your recovery codes."),
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}),
    )

    def __init__(self, request: HttpRequest, step: SecondStep) -> None:
        super().__init__(submitted(request))
        self._request, self._step = request, step

    def clean_code(self) -> None:
        step, code = self._step, self.cleaned_data["code"]
        if not throttle.attempt(
            self._request, "code", step.user.username, lambda: codes.accepts(step, code)
        ):
            raise forms.ValidationError(
                _("This code is wrong, or has been used. Wait for the app's next one.")
            )


class TurnOnForm(PasswordForm):
    code = forms.CharField(
        label=_("The 6 digits that the app shows"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )
    field_order = ["code", "password"]

    def __init__(self, request: HttpRequest, step: SecondStep) -> None:
        super().__init__(request)
        self._step = step

    def clean(self) -> None:
        if not self.errors and not codes.accepts(self._step, self.cleaned_data["code"]):
            self.add_error("code", _("This code is wrong. Check the phone's clock, and try again."))


class ForgottenForm(forms.Form):
    username = forms.CharField(
        label=_("Username or email address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )
