from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions import middleware
from django.contrib.sessions.exceptions import SessionInterrupted
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils.translation import gettext as _

from residents.api.auth import bearer_of
from residents.database import giving_way
from signin import idle

# A locked screen still rings, and a nurse who runs to a fall must not need a password to say so.
_OPEN_WHILE_LOCKED = {"bell", "take-alert", "idle", "unlock"}
_SAVE_WAIT_S = 2


class SessionMiddleware(middleware.SessionMiddleware):
    """A page that only shows something is still shown when its session cannot be saved."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if request.method not in ("GET", "HEAD"):
            return super().process_response(request, response)
        with suppress(SessionInterrupted), giving_way(_SAVE_WAIT_S):
            super().process_response(request, response)
        return response


class IdleMiddleware:
    """Locks a session that nobody has used for a while. Tokens are not sessions."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # Judged now: an upload can take longer to arrive than the time-out.
        vars(request)["_came_locked"] = idle.is_locked(request)
        response = self.get_response(request)
        idle.keep_unsaved_activity(request, response)
        return response

    def process_view(
        self, request: HttpRequest, view: Any, *route: object
    ) -> HttpResponseBase | None:
        is_api = hasattr(view, "cls")
        is_public = getattr(view, "access_rule", None) == "public"
        if not request.user.is_authenticated or is_public or (is_api and bearer_of(request)):
            return None
        idle.keep_cookie(request)
        if not vars(request)["_came_locked"]:
            if not idle.is_poll(request):
                idle.note_activity(request)
            return None
        if request.resolver_match and request.resolver_match.url_name in _OPEN_WHILE_LOCKED:
            return None
        if is_api or idle.is_poll(request):
            problem = {"detail": _("The session is locked. Open the site to unlock it.")}
            return JsonResponse(problem, status=401, headers={"WWW-Authenticate": "Bearer"})
        return redirect_to_login(
            request.get_full_path() if request.method == "GET" else "/", "unlock"
        )
