"""A user's own password and second step."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from residents.access import Access, Permission, requires
from signin import codes
from signin.forms import ChangePasswordForm, PasswordForm, TurnOnForm
from signin.models import SecondStep
from ui.forms import form_page


@requires(Permission.USE_SITE)
def change_password(request: HttpRequest, access: Access) -> HttpResponse:
    def save(form: ChangePasswordForm) -> HttpResponse:
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("account")

    form = ChangePasswordForm(request, access.user)
    return form_page(request, form, save, title=_("Change your password"), back=reverse("account"))


@requires(Permission.USE_SITE)
def second_step(request: HttpRequest, access: Access) -> HttpResponse:
    if step := codes.step_of(access.user):
        return _turn_off(request, step)
    offered = codes.offer(access.user)

    def turn_on(form: TurnOnForm) -> HttpResponse:
        context = {"title": _("Two-step sign-in is on"), "codes": codes.confirm(offered)}
        return render(request, "signin/recovery_codes.html", context)

    return form_page(
        request,
        TurnOnForm(request, offered),
        turn_on,
        template="signin/turn_on.html",
        title=_("Turn on two-step sign-in"),
        submit=_("Turn on"),
        link=codes.app_link(offered),
        secret=offered.secret,
        back=reverse("account"),
    )


def _turn_off(request: HttpRequest, step: SecondStep) -> HttpResponse:
    def turn_off(form: PasswordForm) -> HttpResponse:
        # A reload of the page with the recovery codes sends the other form again.
        if "code" in request.POST:
            return redirect("second-step")
        codes.turn_off(step.user)
        messages.success(request, _("Two-step sign-in is off."))
        return redirect("account")

    intro = _("Recovery codes left: %d. For a new phone or new codes, turn it off and on again.")
    return form_page(
        request,
        PasswordForm(request),
        turn_off,
        title=_("Two-step sign-in is on"),
        intro=intro % step.recovery_codes.count(),
        submit=_("Turn off"),
        back=reverse("account"),
    )
