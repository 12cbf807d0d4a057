from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.cache import add_never_cache_headers

from residents.access import access_of


class AccessMiddleware:
    """Refuses a view that states no rule, and shows times in the facility's zone."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        access = access_of(request)
        with timezone.override(access.facility.zone if access else None):
            response = self.get_response(request)
        # Wards share computers: Back must not show health data after signing out.
        add_never_cache_headers(response)
        return response

    def process_view(self, request: HttpRequest, view: Any, *route: object) -> None:
        is_guarded_api = hasattr(getattr(view, "cls", None), "read_permission")
        if not (hasattr(view, "access_rule") or is_guarded_api):
            raise PermissionDenied
