from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.timezone import localdate
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from exports.consent import in_force, record_consent, withdraw_consent
from exports.fhir import bundle_download
from exports.forms import ConsentForm, OpenDatesForm, ResearchForm
from exports.research import research_download
from residents.access import Access, Permission, requires
from residents.models import Consent, Wearer
from ui.downloads import csv_download
from ui.forms import form_page, submitted
from ui.paging import page_of


@requires(Permission.EXPORT_RECORDS)
def research(request: HttpRequest, access: Access) -> HttpResponseBase:
    today = access.facility.today()
    a_year = {"first": today - timedelta(days=364), "last": today}
    form = ResearchForm(submitted(request), access.facility, initial=a_year)
    if form.is_valid():
        return research_download(form.study)
    consents = access.own(Consent).filter(purpose=Consent.Purpose.RESEARCH)
    if request.GET.get("csv"):
        return _consents_csv(consents)
    wearers = access.own(Wearer).prefetch_related(Prefetch("consents", consents, "history"))
    context = {
        "form": form,
        "page": page_of(request, wearers),
        "consented": in_force(access.facility).count(),
    }
    return render(request, "exports/research.html", context)


@requires(Permission.EXPORT_RECORDS)
def consent(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    new = Consent(facility=access.facility, wearer=wearer, given_on=access.facility.today())
    history = wearer.consents.filter(purpose=Consent.Purpose.RESEARCH)

    def save(form: ConsentForm) -> HttpResponse:
        record_consent(new, access.user)
        messages.success(request, _("Recorded consent for %(name)s.") % {"name": wearer})
        return redirect("research")

    return form_page(
        request,
        ConsentForm(submitted(request), instance=new),
        save,
        guard=access.facility.locked(),
        template="exports/consent.html",
        title=_("Consent to research: %(name)s") % {"name": wearer},
        back=reverse("research"),
        standing=in_force(access.facility).filter(wearer=wearer).first(),
        history=history.select_related("recorded_by", "withdrawn_by"),
    )


@requires(Permission.EXPORT_RECORDS)
@require_POST
def withdraw(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    given = access.get(Consent, pk)
    if withdraw_consent(given, access.user):
        messages.success(request, _("Withdrew consent. Tell whoever holds an earlier export."))
    else:
        messages.error(request, _("That consent has already been withdrawn."))
    return redirect("consent", given.wearer_id)


@requires(Permission.EXPORT_RECORDS)
def fhir_bundle(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer, form = access.get(Wearer, pk), OpenDatesForm(request.GET)
    if form.is_valid():
        return bundle_download(wearer, *form.dates)
    context = {
        "form": form,
        "title": _("FHIR bundle for %(name)s") % {"name": wearer},
        "back": reverse("resident", args=[wearer.pk]),
    }
    return render(request, "exports/fhir.html", context, status=400)


def _consents_csv(consents: QuerySet[Consent]) -> HttpResponse:
    rows = (
        [str(c.wearer), c.given_by, c.given_on, c.withdrawn_at and localdate(c.withdrawn_at)]
        for c in consents.select_related("wearer")
    )
    return csv_download("consents.csv", ["name", "given_by", "given_on", "withdrawn_on"], rows)
