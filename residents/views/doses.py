"""Recording doses: by one tap, or in full."""

from datetime import date
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from residents.access import Access, Permission, requires
from residents.forms.doses import DoseForm, TickForm
from residents.medication import AlreadyWithdrawn
from residents.medication.recording import Outdated, record_dose, withdraw_record
from residents.medication.rounds import days_of
from residents.models import Administration, MedicationOrder
from ui.forms import submitted
from ui.templatetags.wording import amount

_recording = requires(Permission.RECORD_DOSES)


@_recording
@require_POST
def tick_dose(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    order, form = access.get(MedicationOrder, pk), TickForm(request.POST)
    if form.is_valid():
        problem = _tick(access, order, **form.cleaned_data)
    else:
        problem = _("Not recorded. Reload the page and try again.")
    if "HX-Request" not in request.headers:
        if problem:
            messages.error(request, problem)
        return redirect(_back(request, order))
    day = form.cleaned_data.get("day", access.facility.today())
    context = {
        "entry": days_of([order], day)[0],
        "day": day,
        "is_today": form.cleaned_data["is_today"],
        "here": _back(request, order),
        "problem": problem,
    }
    response = render(request, "residents/_doses.html", context)
    response["Doses"] = str(order.pk)  # see round.js
    return response


def _tick(access: Access, order: MedicationOrder, day: date, is_today: bool, dose: str) -> str:
    """Returns what stood in the way, if anything did."""
    if is_today and day != access.facility.today():
        return _("Not recorded: this page is from an earlier day. Reload it.")
    number, outcome = dose.split()
    record = Administration(facility=access.facility, order=order, day=day, outcome=outcome)
    record.dose_number = int(number)
    record.time = timezone.localtime().time().replace(microsecond=0) if is_today else None
    try:
        record_dose(record, access.user)
    except Outdated as error:
        return str(error)
    except ValidationError as error:
        return " ".join(error.messages)
    return ""


@_recording
def record(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    order, today = access.get(MedicationOrder, pk), access.facility.today()
    day = _asked_day(request) or min(today, order.end or today)
    [entry] = days_of([order], day)
    # The number of an extra dose is never filled in, so that none is recorded unawares.
    initial: dict[str, object] = {
        "day": day,
        "dose_number": None if entry.is_complete else entry.first_open_number,
    }
    if day == today:
        initial["time"] = timezone.localtime().time()
    form = DoseForm(submitted(request), order, order.unit, initial=initial)
    draft = Administration(facility=access.facility, order=order)
    title = _("Record a dose for %(name)s")
    return _dose_page(request, access, form, draft, title, is_complete=entry.is_complete)


@_recording
def correct(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    old = access.get(Administration, pk)
    if old.withdrawn_at:
        return _too_late(request, old.order)
    initial: dict[str, Any] = vars(old) | {"amount": None}
    if old.amount and (old.amount, old.unit) != (old.order.dose, old.order.unit):
        initial["amount"] = amount(old.amount)
    form = DoseForm(submitted(request), old.order, old.unit, initial=initial)
    draft = Administration(facility=access.facility, order=old.order, unit=old.unit, replaces=old)
    return _dose_page(request, access, form, draft, _("Correct a record for %(name)s"))


@_recording
@require_POST
def withdraw(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    old = access.get(Administration, pk)
    try:
        withdraw_record(old, access.user)
    except AlreadyWithdrawn:
        return _too_late(request, old.order)
    messages.success(request, _("Withdrew the record. It stays in the history."))
    return redirect(_back(request, old.order))


def _dose_page(
    request: HttpRequest,
    access: Access,
    form: DoseForm,
    draft: Administration,
    title: str,
    **context: object,
) -> HttpResponse:
    order, back = draft.order, _back(request, draft.order)
    if form.is_valid():
        for name, value in form.cleaned_data.items():
            setattr(draft, name, value)
        try:
            record_dose(draft, access.user)
        except AlreadyWithdrawn:
            return _too_late(request, order)
        except (Outdated, ValidationError) as error:
            form.add_error(None, error if isinstance(error, ValidationError) else str(error))
        else:
            saved = _("Recorded for %(name)s, %(drug)s: %(record)s.")
            messages.success(
                request, saved % {"name": order.wearer, "drug": order.drug, "record": draft}
            )
            return redirect(back)
    context |= {"title": title % {"name": order.wearer}, "back": back, "form": form}
    return render(request, "residents/dose.html", context | {"order": order, "old": draft.replaces})


def _asked_day(request: HttpRequest) -> date | None:
    try:
        return date.fromisoformat(request.GET["day"]) if "day" in request.GET else None
    except ValueError:
        raise BadRequest("The day must be written as YYYY-MM-DD.") from None


def _back(request: HttpRequest, order: MedicationOrder) -> str:
    """The round that the nurse came from, or else the wearer's medication."""
    asked = request.POST.get("next") or request.GET.get("next", "")
    is_ours = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None)
    return asked if is_ours else reverse("medication", args=[order.wearer_id])


def _too_late(request: HttpRequest, order: MedicationOrder) -> HttpResponse:
    messages.error(request, _("That record has already been changed. Check it and try again."))
    return redirect(_back(request, order))
