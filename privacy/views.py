from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from privacy import discharge, erasure
from privacy.export import record_download
from privacy.forms import ErasureForm, RetentionForm
from privacy.holdings import logs_of
from privacy.models import Erasure, Retention
from privacy.retention import prune_soon
from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.forms import form_page, submitted


@requires(Permission.ADMINISTER)
def retention(request: HttpRequest, access: Access) -> HttpResponse:
    def save(form: RetentionForm) -> HttpResponse:
        form.save()
        prune_soon()
        messages.success(request, _("Saved the retention periods."))
        return redirect("manage")

    form = RetentionForm(submitted(request), instance=Retention.of(access.facility))
    return form_page(request, form, save, title=_("Retention"), back=reverse("manage"))


@requires(Permission.ADMINISTER)
def record(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    context = {
        "wearer": wearer,
        "is_discharged": discharge.is_discharged(wearer),
        "is_being_erased": Erasure.objects.filter(wearer=wearer).exists(),
        "latest": wearer.discharges.first(),
        "obstacle": erasure.obstacle_to_erasing(wearer),
        "back": reverse("wearers"),
    }
    return render(request, "privacy/record.html", context)


@requires(Permission.ADMINISTER)
def discharge_wearer(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)

    def save(form: forms.Form) -> HttpResponse:
        try:
            discharge.discharge(wearer, access.user)
            messages.success(request, _("Discharged %s.") % wearer)
        except ValidationError as error:
            messages.warning(request, " ".join(error.messages))
        return redirect("privacy", pk)

    return form_page(
        request,
        forms.Form(submitted(request)),
        save,
        template="privacy/discharge.html",
        title=_("Discharge %s") % wearer,
        submit=_("Discharge"),
        back=reverse("privacy", args=[pk]),
    )


@requires(Permission.ADMINISTER)
@require_POST
def readmit(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    try:
        discharge.readmit(access.get(Wearer, pk))
        messages.success(request, _("Readmitted. They have no band and no medication orders yet."))
    except ValidationError as error:
        messages.warning(request, " ".join(error.messages))
    return redirect("privacy", pk)


@requires(Permission.EXPORT_WHOLE_RECORD)
def export(request: HttpRequest, access: Access, pk: UUID) -> HttpResponseBase:
    return record_download(access.get(Wearer, pk))


@requires(Permission.ADMINISTER)
def erase(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    form = ErasureForm(submitted(request), wearer)
    if form.is_valid():
        try:
            erasure.erase(wearer, access.user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            # Without the name, which the session would store.
            messages.success(request, _("The person and their record are erased."))
            return redirect("wearers")
    context = {
        "title": _("Erase %s") % wearer,
        "form": form,
        "shared_logs": len(logs_of(wearer).shared),
        "submit": _("Erase for good"),
        "is_destructive": True,
        "back": reverse("privacy", args=[pk]),
    }
    return render(request, "privacy/erase.html", context)
