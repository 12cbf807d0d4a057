"""How long a session has gone without a person at it. Polling is not a person."""

import time

from django.conf import settings
from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpRequest, HttpResponseBase

from residents.database import giving_way
from ui import live

_ACTIVE_AT, _RENEWED_AT = "active_at", "renewed_at"
_POLLED_ROUTES = {"bell", "idle"}
_LOCK_WAIT_S = 0.1


def seconds_left(request: HttpRequest) -> float:
    unsaved = request.get_signed_cookie(_cookie_name(), "0", salt=request.session.session_key or "")
    active_at = max(request.session.get(_ACTIVE_AT, 0), float(unsaved or 0))
    return float(active_at + settings.CARECENTER_IDLE_S - time.time())


def is_locked(request: HttpRequest) -> bool:
    return request.user.is_authenticated and seconds_left(request) <= 0


def is_poll(request: HttpRequest) -> bool:
    route = request.resolver_match and request.resolver_match.url_name
    return request.method in ("GET", "HEAD") and (route in _POLLED_ROUTES or live.is_poll(request))


def restart(request: HttpRequest, **signal: object) -> None:
    """Start the time anew, which also unlocks."""
    request.session[_ACTIVE_AT] = time.time()
    request.session[_RENEWED_AT] = time.time()


def note_activity(request: HttpRequest) -> None:
    if seconds_left(request) > settings.CARECENTER_IDLE_S * 0.98:
        return  # spares most pages a write
    vars(request)["_activity_is_unsaved"] = not _save_time(request, _ACTIVE_AT)


def keep_unsaved_activity(request: HttpRequest, response: HttpResponseBase) -> None:
    """In a signed cookie. A screen in use must not lock, since unlocking needs a write too."""
    if vars(request).get("_activity_is_unsaved") and request.session.session_key:
        response.set_signed_cookie(
            _cookie_name(),
            str(time.time()),
            salt=request.session.session_key,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def keep_cookie(request: HttpRequest) -> None:
    """Renew the session each hour, so that it never runs out under an open page."""
    is_due = abs(time.time() - request.session.get(_RENEWED_AT, 0)) > 3600
    if is_due and _save_time(request, _RENEWED_AT):
        request.session.modified = True  # which sends the cookie again


def _save_time(request: HttpRequest, key: str) -> bool:
    """Saved now. After a slow view it would undo what other tabs had stored meanwhile."""
    was_modified = request.session.modified
    request.session[key] = time.time()
    try:
        with giving_way(_LOCK_WAIT_S):
            request.session.save()
    except UpdateError:
        return False
    finally:
        request.session.modified = was_modified
    return True


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_active"
