"""The clinicians' pages."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.activity import History, default_dates, history_of, summaries_of
from analytics.chart import activity_figure, reading_of
from analytics.forms import DatesForm
from analytics.models import WornConfirmation
from analytics.slots import recount
from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.downloads import csv_download
from ui.paging import page_of


@requires(Permission.VIEW_ACTIVITY)
def residents(request: HttpRequest, access: Access) -> HttpResponse:
    page = page_of(request, access.own(Wearer).select_related("room", "facility"), 100)
    context = {"page": page, "summaries": summaries_of(access.facility, list(page))}
    return render(request, "analytics/residents.html", context)


@requires(Permission.VIEW_ACTIVITY)
def resident(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    dates, history = _chosen_history(request, wearer)
    orders = wearer.orders.select_related("entered_by", "withdrawn_by")
    query = f"?first={history.dates[0]}&last={history.dates[-1]}"
    context = {
        "wearer": wearer,
        "dates": dates,
        "query": query,
        "history": history,
        "days": [history.days[date] for date in sorted(history.days, reverse=True)],
        "figure": activity_figure(history),
        "reading": reading_of(history),
        "csv_url": reverse("activity-csv", args=[pk]) + query,
        "orders": [order for order in orders if not order.withdrawn_at],
        "withdrawn": [order for order in orders if order.withdrawn_at],
        "confirmations": wearer.worn_confirmations.select_related("confirmed_by"),
        "alerts": wearer.alerts.all()[:10],
        "is_recounting": wearer.pending_recounts.exists(),
        "back": reverse("residents"),
    }
    return render(request, "analytics/resident.html", context)


@requires(Permission.VIEW_ACTIVITY)
def activity_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    dates, history = _chosen_history(request, access.get(Wearer, pk))
    if dates.errors:
        return HttpResponse(dates.errors.as_text(), status=400, content_type="text/plain")
    header = ["date", "activity_percent", "observed_slots", "coverage_percent", "off_wrist_slots"]
    header += [f"{course.drug} ({course.unit} a day)" for course in history.courses]
    rows = []
    for date in history.dates:
        figures: list[object] = [None, 0, 0, 0]
        if day := history.days.get(date):
            activity = day.activity_percent and round(day.activity_percent, 2)
            coverage = round(day.coverage_percent, 2)
            figures = [activity, day.observed_slots, coverage, day.off_wrist_slots]
        rows.append([date, *figures, *(float(course.dose_on(date)) for course in history.courses)])
    return csv_download("daily-activity.csv", header, rows)


@requires(Permission.REVIEW_ACTIVITY)
@require_POST
def confirm_worn(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    with access.facility.locked():
        stretches = _chosen_history(request, wearer)[1].off_wrist
        chosen = [s for s in stretches if s[0].isoformat() == request.POST.get("start")]
        for start, end in chosen:
            wearer.worn_confirmations.create(
                facility=access.facility, start=start, end=end, confirmed_by=access.user
            )
            recount(wearer, start, end)
            messages.success(request, _("That time now counts as worn."))
    if not chosen:
        messages.warning(request, _("That stretch has changed. Check the list again."))
    return redirect(f"{reverse('resident', args=[pk])}?{request.GET.urlencode()}")


@requires(Permission.REVIEW_ACTIVITY)
@require_POST
def undo_worn(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    with access.facility.locked():
        confirmation = access.get(WornConfirmation, pk)
        confirmation.delete()
        recount(confirmation.wearer, confirmation.start, confirmation.end)
    messages.success(request, _("That time is left out again."))
    return redirect("resident", confirmation.wearer_id)


def _chosen_history(request: HttpRequest, wearer: Wearer) -> tuple[DatesForm, History]:
    first, last = default_dates(wearer)
    chosen = request.GET if {"first", "last"} & request.GET.keys() else None
    form = DatesForm(chosen, initial={"first": first, "last": last})
    if form.is_valid():
        first, last = form.cleaned_data["first"], form.cleaned_data["last"]
    return form, history_of(wearer, first, last)
