"""Signing in, the first start, and a user's own password and tokens."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView, LogoutView
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from residents.access import Access, Permission, facilities_of, public, requires
from residents.accounts import issue_token, needs_first_administrator
from residents.forms.facility import FacilityForm
from residents.forms.users import FirstAdministratorForm, TokenForm
from residents.models import ApiToken, Facility
from ui.forms import form_page, submitted

sign_out = public(LogoutView.as_view())


@public
def sign_in(request: HttpRequest) -> HttpResponseBase:
    if needs_first_administrator():
        return redirect("set-up")
    words = {"title": _("Sign in"), "submit": _("Sign in")}
    return LoginView.as_view(template_name="ui/form_page.html", extra_context=words)(request)


@public
def set_up(request: HttpRequest) -> HttpResponse:
    if not needs_first_administrator():
        return redirect("sign-in")
    initial = {"code": request.GET.get("code", "")}
    form = FirstAdministratorForm(submitted(request), initial=initial)
    facility_form = FacilityForm(submitted(request), prefix="facility")
    if all([form.is_valid(), facility_form.is_valid()]):
        with transaction.atomic():
            # Asked again under the write lock, as someone else may have finished meanwhile.
            if not needs_first_administrator():
                return redirect("sign-in")
            login(request, form.save_in(facility_form.save(Facility())))
        return redirect("manage")
    return render(request, "residents/set_up.html", {"form": form, "facility_form": facility_form})


@requires(Permission.USE_SITE)
def account(request: HttpRequest, access: Access) -> HttpResponse:
    form, secret = TokenForm(submitted(request)), None
    if form.is_valid():
        form, secret = TokenForm(), issue_token(access, form.cleaned_data["name"])
    context = {
        "form": form,
        "secret": secret,
        "tokens": access.own(ApiToken).filter(user=access.user),
        "grants": access.user.grants.filter(facility=access.facility),
        "other_facilities": facilities_of(access.user).exclude(pk=access.facility.pk),
    }
    return render(request, "residents/account.html", context)


@requires(Permission.USE_SITE)
@require_POST
def revoke_token(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    get_object_or_404(access.own(ApiToken), pk=pk, user=access.user).delete()
    messages.success(request, _("The token no longer works."))
    return redirect("account")


@requires(Permission.USE_SITE)
def change_password(request: HttpRequest, access: Access) -> HttpResponse:
    form = PasswordChangeForm(access.user, submitted(request))

    def save(_form: object) -> HttpResponse:
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("account")

    return form_page(request, form, save, title=_("Change your password"), back=reverse("account"))
