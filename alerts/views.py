import hashlib
from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.db.models import Q, Sum, TextField
from django.db.models.functions import Cast, Length
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from alerts import selection, triage
from alerts.chart import TRACE_COLUMNS, trace_figure, trace_rows
from alerts.forms import MissedFallForm, VerdictForm
from alerts.missed import was_found_later
from alerts.models import Alert, Evidence
from devices.models import PENDING, BandLog
from residents.access import Access, Permission, requires
from residents.models import User
from ui.downloads import csv_download
from ui.forms import form_page, submitted
from ui.live import answer_poll, is_poll, render_live
from ui.paging import page_of

# In a longer queue, a new alert may be out of sight.
_CARDS_IN_SIGHT = 2


@requires(Permission.VIEW_ALERTS)
def queue(request: HttpRequest, access: Access) -> HttpResponse:
    facility_id = str(access.facility.pk)
    if request.GET.get("facility", facility_id) != facility_id:
        # Another tab switched facility. Failing the poll says so; swapping the list would not.
        return HttpResponse(status=409) if is_poll(request) else redirect("queue")
    alerts, logs = triage.queue_of(access.facility), access.own(BandLog).filter(is_streamed=False)
    undated = Q(status=BandLog.Status.NEEDS_DETAIL, undated_falls__gt=0)
    unread = logs.filter(status__in=[*PENDING, BandLog.Status.NEEDS_DETAIL]).exclude(undated)
    shown = selection.shown(alerts, access.user)
    selection.note_working_since(shown)
    newer = selection.newer_than_first(shown)
    context = {
        "alerts": shown,
        "newer": None if newer in shown[:_CARDS_IN_SIGHT] else newer,
        "not_shown": max(alerts.count() - len(shown), 0),
        "untaken": alerts.filter(state=Alert.State.OPEN).count(),
        "unread_logs": unread.count(),
        "undated_falls": logs.filter(undated).aggregate(falls=Sum("undated_falls"))["falls"],
    }
    return render_live(request, "alerts/queue.html", "alerts/_queue.html", context)


@requires(Permission.VIEW_ALERTS)
def closed(request: HttpRequest, access: Access) -> HttpResponse:
    alerts = triage.with_people(access.own(Alert).filter(state=Alert.State.CLOSED))
    page = page_of(request, alerts.order_by("-closed_at", "id"))
    context = {"title": _("Closed alerts"), "page": page, "back": reverse("queue")}
    return render(request, "alerts/closed.html", context)


@requires(Permission.VIEW_ALERTS)
def alert(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    alert = access.get(Alert, pk)
    selection.note_working_since([alert])
    context = {
        "alert": alert,
        "history": alert.history.select_related("user"),
        "back": reverse("queue"),
    }
    if not is_poll(request) and alert.kind in (Alert.Kind.FALL, Alert.Kind.MISSED_FALL):
        version = _trace_version(alert)  # first, so that it is never newer than what is drawn
        path = reverse("trace", args=[pk])
        context["trace"] = {"path": path, "version": version, "html": _draw_trace(alert)}
    return render_live(request, "alerts/alert.html", "alerts/_status.html", context)


@requires(Permission.VIEW_ALERTS)
def trace(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    """Polled apart from the rest of the alert's page, since it is large and seldom changes."""
    alert = access.get(Alert, pk)
    if not is_poll(request):
        return redirect("alert", pk)
    return answer_poll(request, _trace_version(alert), lambda: _draw_trace(alert))


def _trace_version(alert: Alert) -> str:
    size = Length(Cast("trace", TextField()))
    evidence = Evidence.objects.filter(alert=alert).values_list("revision", "score", size).first()
    facts = (evidence, alert.band_id, _was_found_later(alert))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _draw_trace(alert: Alert) -> str:
    evidence = Evidence.objects.filter(alert=alert).first()
    context = {
        "alert": alert,
        "evidence": evidence,
        "was_found_later": _was_found_later(alert),
        "figure": evidence and trace_figure(evidence),
    }
    return render_to_string("alerts/_trace.html", context)


def _was_found_later(alert: Alert) -> bool:
    return alert.kind == Alert.Kind.MISSED_FALL and was_found_later(alert)


@requires(Permission.VIEW_ALERTS)
def trace_csv(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    evidence = get_object_or_404(Evidence, alert=access.get(Alert, pk))
    return csv_download("impact.csv", TRACE_COLUMNS, trace_rows(evidence))


@requires(Permission.TRIAGE_ALERTS)
@require_POST
def take(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    _attempt(request, triage.take, access.get(Alert, pk), access.user)
    return redirect("alert", pk)


@requires(Permission.TRIAGE_ALERTS)
@require_POST
def hand_back(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    _attempt(request, triage.hand_back, access.get(Alert, pk), access.user)
    return redirect("queue")


@requires(Permission.TRIAGE_ALERTS)
def close(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    alert = access.get(Alert, pk)
    form = VerdictForm(submitted(request), alert)
    if form.is_valid() and _attempt(request, triage.close, alert, access.user, **form.cleaned_data):
        messages.success(request, _("Closed the alert for %(who)s.") % {"who": alert.who})
        return redirect("queue")
    # If another nurse closed it first, this keeps what was written and offers it as an amendment.
    return _verdict_page(request, alert, form)


@requires(Permission.TRIAGE_ALERTS)
def amend(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    alert = access.get(Alert, pk)
    form = VerdictForm(submitted(request), alert)
    if not form.is_valid():
        return _verdict_page(request, alert, form)
    if _attempt(request, triage.amend, alert, access.user, **form.cleaned_data):
        messages.success(request, _("The outcome is amended."))
    return redirect("alert", pk)


@requires(Permission.TRIAGE_ALERTS)
def missed(request: HttpRequest, access: Access) -> HttpResponse:
    def save(form: MissedFallForm) -> HttpResponse:
        alert = form.fall.record(access.user)
        messages.success(request, _("Recorded the fall of %(who)s.") % {"who": alert.who})
        return redirect("alert", alert.pk)

    return form_page(
        request,
        MissedFallForm(submitted(request), access=access),
        save,
        guard=access.facility.locked(),
        title=_("Record a missed fall"),
        intro=_("For a fall that raised no alert. This keeps a record, and calls nobody."),
        submit=_("Record the fall"),
        back=reverse("queue"),
    )


def _verdict_page(request: HttpRequest, alert: Alert, form: VerdictForm) -> HttpResponse:
    context = {"alert": alert, "form": form, "back": reverse("alert", args=[alert.pk])}
    return render(request, "alerts/verdict.html", context)


def _attempt(
    request: HttpRequest, step: Callable[..., None], alert: Alert, nurse: User, **verdict: str
) -> bool:
    try:
        step(alert, nurse, **verdict)
    except triage.TooLate as conflict:
        messages.warning(request, str(conflict))
        return False
    return True
