from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from alerts.models import Alert
from escalation.records import deliveries_of, latest_deliveries
from residents.access import Access, Permission, requires
from ui.live import is_poll, render_live
from ui.paging import page_of


@requires(Permission.VIEW_ALERTS)
def deliveries(request: HttpRequest, access: Access, pk: UUID) -> HttpResponse:
    """All of an alert's messages, or for its own page's poll the latest."""
    alert = access.get(Alert, pk)
    if is_poll(request):
        return render_live(request, "", "escalation/_latest.html", latest_deliveries(alert))
    page = page_of(request, deliveries_of(alert))
    context = {"alert": alert, "page": page, "back": reverse("alert", args=[pk])}
    return render(request, "escalation/deliveries.html", context)
