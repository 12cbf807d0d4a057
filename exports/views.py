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
from exports.forms import ConsentForm, OpenDatesForm, ResearchForm, SignalForm
from exports.research import research_download, signal_download
from residents.access import Access, Permission, requires
from residents.models import Consent, Wearer
from ui.downloads import csv_download
from ui.forms import form_page, submitted
from ui.paging import page_of

_FIGURES, _SIGNAL = Consent.Purpose.RESEARCH, Consent.Purpose.RAW_SIGNAL


@requires(Permission.EXPORT_RECORDS)
def research(request: HttpRequest, access: Access) -> HttpResponseBase:
    today = access.facility.today()
    a_year = {"first": today - timedelta(days=364), "last": today}
    form = ResearchForm(submitted(request), access.facility, initial=a_year)
    if form.is_valid():
        return research_download(form.study)
    consents = access.own(Consent)
    if request.GET.get("csv"):
        return _consents_csv(consents)
    wearers = access.own(Wearer).prefetch_related(
        Prefetch("consents", consents.filter(purpose=_FIGURES), "to_figures"),
        Prefetch("consents", consents.filter(purpose=_SIGNAL), "to_signal"),
    )
    context = {
        "form": form,
        "page": page_of(request, wearers),
        "consented": in_force(access.facility).count(),
        "consented_to_signal": in_force(access.facility, _SIGNAL).count(),
    }
    return render(request, "exports/research.html", context)


@requires(Permission.EXPORT_RECORDS)
def signal_archive(request: HttpRequest, access: Access) -> HttpResponseBase:
    form = SignalForm(submitted(request), access.facility)
    if form.is_valid():
        return signal_download(form.recordings)
    context = {"form": form, "title": _("Archive of raw signal"), "back": reverse("research")}
    return render(request, "exports/signal.html", context)


@requires(Permission.EXPORT_RECORDS)
def consent(
    request: HttpRequest, access: Access, pk: UUID, purpose: str = _FIGURES
) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    today = access.facility.today()
    new = Consent(facility=access.facility, wearer=wearer, purpose=purpose, given_on=today)
    history = wearer.consents.filter(purpose=purpose)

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
        wearer=wearer,
        is_signal=purpose == _SIGNAL,
        standing=in_force(access.facility, purpose).filter(wearer=wearer).first(),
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
    return redirect("signal-consent" if given.purpose == _SIGNAL else "consent", given.wearer_id)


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
        [
            str(c.wearer),
            c.given_by,
            c.given_on,
            c.withdrawn_at and localdate(c.withdrawn_at),
            c.purpose,
        ]
        for c in consents.select_related("wearer")
    )
    header = ["name", "given_by", "given_on", "withdrawn_on", "purpose"]
    return csv_download("consents.csv", header, rows)
