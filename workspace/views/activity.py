"""A resident's daily activity, with their baseline and their time off the wrist."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.models import WornConfirmation
from analytics.recounts import recount_now, request_recount
from residents.access import Access, Permission, requires
from residents.models import Wearer
from ui.downloads import csv_download
from ui.forms import form_page, submitted
from ui.panels import Download, panels_page, refusal
from ui.tables import Table
from workspace.baseline import baseline_for
from workspace.figures.daily import History, history_of
from workspace.figures.falls import AlertRow
from workspace.figures.flags import evidence_of
from workspace.filters import ActivityFilters
from workspace.forms import BaselineForm
from workspace.models import BaselineReset
from workspace.panels import cells
from workspace.panels.daily import daily_panel
from workspace.panels.daily_table import daily_csv
from workspace.watching import reset_baseline

_ALERTS_LISTED = 10


@requires(Permission.VIEW_ACTIVITY)
def resident(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    filters = ActivityFilters(request.GET, wearer)

    def build() -> dict[str, object]:
        history = history_of(wearer, *filters.dates, filters.cleaned_data["drug"])
        baseline = baseline_for(wearer)
        confirmations = list(wearer.worn_confirmations.select_related("confirmed_by"))
        alerts = Table("alerts", AlertRow, [AlertRow.of(each, wearer) for each in history.alerts])
        return {
            "panels": [daily_panel(history, baseline)],
            "history": history,
            "query": cells.dates_query(*filters.dates),
            "baseline": baseline,
            "reset": wearer.baseline_resets.select_related("set_by").first(),
            "flags": [(each, evidence_of(each)) for each in wearer.flags.filter(ended_on=None)],
            "confirmations": confirmations,
            "off_wrist_csv": _off_wrist_download(history, confirmations),
            "alerts": history.alerts[:_ALERTS_LISTED],
            "alerts_csv": cells.download(alerts, _("all the alerts on these dates")),
        }

    template = "workspace/resident.html"
    return panels_page(request, template, filters, build, wearer=wearer, title=_("Activity"))


@requires(Permission.VIEW_ACTIVITY)
def activity_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    filters = ActivityFilters(request.GET, access.get(Wearer, pk))
    if filters.errors:
        return refusal(filters)
    return daily_csv(history_of(filters.wearer, *filters.dates, filters.cleaned_data["drug"]))


@requires(Permission.REVIEW_ACTIVITY)
def change_baseline(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)

    def save(form: BaselineForm) -> HttpResponse:
        reset_baseline(form.instance, access.user)
        messages.success(request, _("The baseline has been reset."))
        return redirect("resident", pk)

    blank = BaselineReset(facility=access.facility, wearer=wearer, since=access.facility.today())
    return form_page(
        request,
        BaselineForm(submitted(request), instance=blank),
        save,
        title=_("Reset the baseline of %s") % wearer,
        intro=_(
            "Do this once a change has become their normal. The baseline is the first week of wear"
            " from the day you choose. Until that week is complete, nothing is held against it."
        ),
        submit=_("Reset the baseline"),
        back=reverse("resident", args=[pk]),
    )


@requires(Permission.REVIEW_ACTIVITY)
@require_POST
def confirm_worn(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    wearer = access.get(Wearer, pk)
    filters = ActivityFilters(request.GET, wearer)
    stretches = [] if filters.errors else history_of(wearer, *filters.dates).off_wrist
    chosen = [s for s in stretches if s[0].isoformat() == request.POST.get("start")]
    for start, end in chosen:
        with access.facility.locked():
            if not wearer.worn_confirmations.filter(start=start, end=end).exists():
                wearer.worn_confirmations.create(
                    facility=access.facility, start=start, end=end, confirmed_by=access.user
                )
            request_recount([wearer.pk], start, end)
        recount_now(wearer.pk)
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
        request_recount([confirmation.wearer_id], confirmation.start, confirmation.end)
    recount_now(confirmation.wearer_id)
    messages.success(request, _("That time is left out again."))
    return redirect("resident", confirmation.wearer_id)


def _off_wrist_download(history: History, confirmations: list[WornConfirmation]) -> Download:
    stretches = [(*stretch, "off_wrist") for stretch in history.off_wrist]
    stretches += [(each.start, each.end, "worn") for each in confirmations]
    rows = [
        [timezone.localtime(start).isoformat(), timezone.localtime(end).isoformat(), treated_as]
        for start, end, treated_as in sorted(stretches)
    ]
    header = ["start", "end", "treated_as"]
    return Download(
        "off-wrist", _("these times"), lambda: csv_download("off-wrist.csv", header, rows)
    )
