"""The menu. A user lands on the first entry that their roles allow."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from residents.access import Access, Permission, access_of, requires

# The permission that puts an entry in the menu, its route and its label.
_MENU = [
    (Permission.TRIAGE_ALERTS, "queue", _("Alerts")),
    (Permission.REVIEW_ACTIVITY, "today", _("Today")),
    (Permission.VIEW_ACTIVITY, "board", _("Rooms")),
    (Permission.VIEW_ACTIVITY, "residents", _("Residents")),
    (Permission.RECORD_DOSES, "round", _("Round")),
    (Permission.REVIEW_ACTIVITY, "compare-doses", _("Compare")),
    (Permission.VIEW_ALERTS, "quality", _("Quality")),
    (Permission.ADMINISTER, "manage", _("Manage")),
    (Permission.UPLOAD_LOGS, "logs", _("Band logs")),
]


def _entries(access: Access) -> list[tuple[str, Any]]:
    return [(reverse(route), label) for needed, route, label in _MENU if access.can(needed)]


@requires(Permission.USE_SITE)
def home(request: HttpRequest, access: Access) -> HttpResponse:
    return redirect(_entries(access)[0][0])


def navigation(request: HttpRequest) -> dict[str, Any]:
    access = access_of(request)
    return {
        "access": access,
        "is_demo": settings.CARECENTER_DEMO,
        "menu": [
            {"url": url, "label": label, "current": request.path.startswith(url)}
            for url, label in (_entries(access) if access else [])
        ],
    }
