"""Getting back in: by a link in an email, or with an administrator's help."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import PasswordResetConfirmView
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext as _

from residents.access import Access, Permission, public, requires
from residents.accounts import colleagues, controls_account
from signin import codes, resets, throttle
from signin.forms import ForgottenForm
from ui.forms import submitted


@public
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(submitted(request)) if settings.CARECENTER_SENDS_EMAIL else None
    if form and form.is_valid():
        who = form.cleaned_data["username"]
        try:
            # Each counts as a wrong try, so that nobody's inbox can be flooded.
            throttle.attempt(request, "reset", who, lambda: resets.mail_links(who))
        except throttle.TooManyTries as error:
            form.add_error(None, error)
        else:
            sent = _("If that account has an email address, a link is on its way to it.")
            messages.success(request, sent)
            return redirect("sign-in")
    context = {"title": _("Forgotten password"), "form": form, "back": reverse("sign-in")}
    return render(request, "signin/forgotten.html", context)


class _ChooseAnew(PasswordResetConfirmView):
    """It signs nobody in, so the second step is still asked for."""

    template_name = "signin/reset.html"
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: Any) -> HttpResponse:
        throttle.forgive(form.user.username)
        messages.success(self.request, _("Your password is changed. Sign in with it."))
        return super().form_valid(form)


reset = public(_ChooseAnew.as_view())


@requires(Permission.ADMINISTER)
def help_user(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    user, action = get_object_or_404(colleagues(access.facility), pk=pk), request.POST.get("do")
    # Not for oneself: an open screen would be enough to take over the account.
    may_help = user != access.user and controls_account(access.user, user)
    link = None
    if action and not may_help:
        raise PermissionDenied
    if action == "link":
        link = (settings.CARECENTER_URL or request.build_absolute_uri("/")[:-1]) + (
            resets.reset_path(user)
        )
    elif action == "second-step":
        codes.turn_off(user)
        messages.success(request, _("Two-step sign-in is off for %s.") % user)
    if action:
        throttle.forgive(user.username)
    context = {
        "title": _("Help %(name)s to sign in") % {"name": user},
        "may_help": may_help,
        "link": link,
        "has_second_step": bool(codes.step_of(user)),
        "is_held_up": throttle.is_held_up(user.username),
        "back": reverse("users"),
    }
    return render(request, "signin/help_user.html", context)
