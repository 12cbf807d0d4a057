from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from residents.access import FACILITY_SESSION_KEY, Access, Permission, facilities_of, requires
from residents.accounts import set_roles
from residents.forms.facility import FacilityForm
from residents.models import Facility
from ui.forms import form_page, submitted


@requires(Permission.ADMINISTER)
def change_facility(request: HttpRequest, access: Access) -> HttpResponse:
    def save(form: FacilityForm) -> HttpResponse:
        messages.success(request, _("Saved %(name)s.") % {"name": form.save(access.facility)})
        return redirect("manage")

    form = FacilityForm(submitted(request), initial=FacilityForm.initial_for(access.facility))
    guard = access.facility.locked()
    return form_page(request, form, save, guard=guard, title=_("Facility"), back=reverse("manage"))


@requires(Permission.ADMINISTER)
def add_facility(request: HttpRequest, access: Access) -> HttpResponse:
    def save(form: FacilityForm) -> HttpResponse:
        facility = form.save(Facility())
        set_roles(access.user, facility, access.roles)
        _enter(request, facility)
        return redirect("manage")

    return form_page(
        request,
        FacilityForm(submitted(request), initial={"time_zone": access.facility.time_zone}),
        save,
        guard=transaction.atomic(),
        title=_("Add another facility"),
        intro=_("It has its own people, devices and users. You keep your roles in both."),
        back=reverse("manage"),
    )


@requires(Permission.USE_SITE)
@require_POST
def switch_facility(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    _enter(request, get_object_or_404(facilities_of(access.user), pk=pk))
    return redirect("home")


def _enter(request: HttpRequest, facility: Facility) -> None:
    request.session[FACILITY_SESSION_KEY] = str(facility.pk)
    messages.success(request, _("You are now working in %(name)s.") % {"name": facility})
