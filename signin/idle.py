"""How long a session has gone without a person at it. Polling is not a person."""

import time
from contextlib import suppress

from django.conf import settings
from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpRequest

from ui import live

_ACTIVE_AT, _RENEWED_AT = "active_at", "renewed_at"
_POLLED_ROUTES = {"bell", "idle"}


def seconds_left(request: HttpRequest) -> float:
    active_at: float = request.session.get(_ACTIVE_AT, 0)
    return float(active_at + settings.CARECENTER_IDLE_S - time.time())


def is_locked(request: HttpRequest) -> bool:
    return request.user.is_authenticated and seconds_left(request) <= 0


def is_poll(request: HttpRequest) -> bool:
    route = request.resolver_match and request.resolver_match.url_name
    return request.method in ("GET", "HEAD") and (route in _POLLED_ROUTES or live.is_poll(request))


def restart(request: HttpRequest, **signal: object) -> None:
    """Start the time anew, which also unlocks."""
    request.session[_ACTIVE_AT] = time.time()
    keep_cookie(request)


def note_activity(request: HttpRequest) -> None:
    if seconds_left(request) > settings.CARECENTER_IDLE_S * 0.98:
        return  # spares most pages a write
    was_modified = request.session.modified
    request.session[_ACTIVE_AT] = time.time()
    # Saved now. After a slow view it would undo what other tabs had stored meanwhile.
    with suppress(UpdateError):
        request.session.save()
    request.session.modified = was_modified


def keep_cookie(request: HttpRequest) -> None:
    """Renew the session each hour, so that it never runs out under an open page."""
    if abs(time.time() - request.session.get(_RENEWED_AT, 0)) > 3600:
        request.session[_RENEWED_AT] = time.time()
