"""The answer to a request that failed. It needs no database."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults

from devices.storage import StorageUnavailable
from residents.api.auth import is_for_api


def server_error(request: HttpRequest) -> HttpResponse:
    """503 if it is worth sending again. Django calls this while it handles the exception."""
    error = sys.exception()
    if isinstance(error, StorageUnavailable):
        problem = _("The site cannot reach its stored logs just now. Try again shortly.")
    elif isinstance(error, OperationalError | InterfaceError):
        problem = _("The site cannot use its database just now. Try again shortly.")
    else:
        return defaults.server_error(request)
    headers = {"Retry-After": "5"}
    if is_for_api(request):
        return JsonResponse({"detail": problem}, status=503, headers=headers)
    page = render_to_string("carecenter/outage.html", {"problem": problem})
    return HttpResponse(page, status=503, headers=headers)
