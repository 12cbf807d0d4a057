"""The first start, and a user's own page and tokens."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth import login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from residents.access import Access, Permission, facilities_of, public, requires
from residents.accounts import issue_token, needs_first_administrator
from residents.forms.facility import FacilityForm
from residents.forms.users import FirstAdministratorForm, TokenForm
from residents.models import ApiToken, Facility
from ui.forms import submitted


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
