"""The answer to a request that failed. It needs no database."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from carecenter.status.failed_posts import note_failure
from carecenter.status.writability import UNAVAILABLE
from devices.storage import StorageUnavailable
from residents.api.auth import is_for_api


def server_error(request: HttpRequest) -> HttpResponse:
    """503 if it is worth sending again. Django calls this while it handles the exception."""
    error = sys.exception()
    note_failure(request)
    if isinstance(error, StorageUnavailable):
        problem = _("The site cannot reach its stored logs just now. Try again shortly.")
    elif isinstance(error, UNAVAILABLE):
        problem = _("The site cannot use its database just now. Try again shortly.")
    else:
        return HttpResponse(_page(request, "500.html"), status=500)
    headers = {"Retry-After": "5"}
    if is_for_api(request):
        return JsonResponse({"detail": problem}, status=503, headers=headers)
    page = _page(request, "carecenter/outage.html", problem=problem)
    return HttpResponse(page, status=503, headers=headers)


def _page(request: HttpRequest, template: str, **context: str) -> str:
    """With the menu and the bell, if the database can still be read."""
    try:
        return render_to_string(template, context, request)
    except Exception:
        return render_to_string(template, context)
