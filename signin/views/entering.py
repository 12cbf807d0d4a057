"""Signing in and out."""

import time

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from residents.access import public
from residents.accounts import needs_first_administrator
from residents.models import User
from signin import browsers, codes
from signin.forms import CodeForm, SignInForm
from ui.forms import form_page, submitted

_HALF_WAY, _TIME_FOR_THE_CODE_S = "half_way", 600

sign_out = public(LogoutView.as_view())


@public
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    def go_on(form: SignInForm) -> HttpResponse:
        user = form.get_user()
        assert isinstance(user, User)
        if not codes.step_of(user):
            return _let_in(request, user, onward(request))
        request.session.cycle_key()
        request.session[_HALF_WAY] = {
            "user": str(user.pk),
            "password": user.get_session_auth_hash(),
            "until": time.time() + _TIME_FOR_THE_CODE_S,
            "next": onward(request),
        }
        return redirect("sign-in-code")

    if needs_first_administrator():
        return redirect("set-up")
    form, words = SignInForm(request, submitted(request)), _("Sign in")
    return form_page(
        request, form, go_on, template="signin/sign_in.html", title=words, submit=words
    )


@public
def enter_code(request: HttpRequest) -> HttpResponse:
    state = request.session.get(_HALF_WAY, {})
    user = User.objects.filter(pk=state.get("user"), is_active=True).first()
    step = user and codes.step_of(user)
    if not (user and step and state["password"] == user.get_session_auth_hash()):
        return redirect("sign-in")
    if time.time() > state["until"]:
        messages.warning(request, _("That took too long. Enter your password again."))
        return redirect("sign-in")
    return form_page(
        request,
        CodeForm(request, step),
        lambda form: _let_in(request, user, request.session.pop(_HALF_WAY)["next"]),
        title=_("Enter your code"),
        submit=_("Sign in"),
        back=reverse("sign-in"),
    )


def onward(request: HttpRequest) -> str:
    """The page of this site that the visitor was going to."""
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours and wanted.isprintable() else reverse("home")


def _let_in(request: HttpRequest, user: User, address: str) -> HttpResponse:
    login(request, user)
    response = HttpResponseRedirect(address)
    browsers.remember(request, response, user)
    return response
