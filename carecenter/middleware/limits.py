"""How large a request may be, and who may send a large one. docs/api.md has the table.

It stands before the CSRF check, which would write a visitor's whole form to disk.
"""

import io
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from motion.readers._limits import MAX_LOG_BYTES
from residents.access import Permission, access_of
from residents.api.auth import bearer_of, is_for_api, token_access

_UPLOAD_ROUTES = {"upload", "api-log-list"}
_LARGEST_UPLOAD_BYTES = MAX_LOG_BYTES + 10_000_000  # with the form around it
# An upload holds a thread for as long as it takes. The other half of them are kept for falls.
_upload_places = threading.BoundedSemaphore(4)
_UPLOAD_RETRY_S = 30
# Most clients read no answer until they have sent everything.
_MOST_DISCARDED_BYTES = 32_000_000
_PIECE_BYTES = 1 << 16


class LimitsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with ExitStack() as until_answered:
            vars(request)["_until_answered"] = until_answered
            response = self.get_response(request)
        if _PIECE_BYTES < _size_of(request) <= _MOST_DISCARDED_BYTES:
            with suppress(OSError):
                while request.read(_PIECE_BYTES):
                    pass
        return response

    def process_view(
        self, request: HttpRequest, view: Any, *route: object
    ) -> HttpResponseBase | None:
        most_bytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if "HTTP_TRANSFER_ENCODING" in request.META and not _take_in_chunks(request, most_bytes):
            return _refuse(request, 411, _("Send this request with a Content-Length header."))
        # A device's view has a limit of its own, and reads nothing before it knows the device.
        if _size_of(request) <= most_bytes or hasattr(getattr(view, "cls", None), "device_kind"):
            return None
        name = request.resolver_match and request.resolver_match.url_name
        if request.method == "POST" and name in _UPLOAD_ROUTES:
            return _admit_upload(request)
        return _refuse(request, 413, _("This takes %.1f MB at most.") % (most_bytes / 1e6))


def _size_of(request: HttpRequest) -> int:
    """As Django reads it, which never takes in more."""
    try:
        return int(request.META.get("CONTENT_LENGTH", 0))
    except ValueError:
        return 0


def _take_in_chunks(request: HttpRequest, most_bytes: int) -> bool:
    """Django takes a body of no stated length for an empty one, and it may hold a fall."""
    if not request.META.get("wsgi.input_terminated"):
        return False
    try:
        body = request.META["wsgi.input"].read(most_bytes + 1)
    except OSError:
        return False
    request.META["CONTENT_LENGTH"] = str(len(body))
    vars(request)["_stream"] = io.BytesIO(body)
    return len(body) <= most_bytes


def _admit_upload(request: HttpRequest) -> HttpResponseBase | None:
    secret = bearer_of(request) if is_for_api(request) else None
    access = access_of(request) if secret is None else token_access(secret)
    if access is None or not access.can(Permission.UPLOAD_LOGS):
        if not is_for_api(request):
            return redirect_to_login(request.path)
        problem = _("The token is missing or unknown, or has been revoked.")
        return _refuse(request, 401, problem, {"WWW-Authenticate": "Bearer"})
    if _size_of(request) > _LARGEST_UPLOAD_BYTES:
        problem = _("One upload takes %d GB at most. Send fewer or shorter logs at once.")
        return _refuse(request, 413, problem % (MAX_LOG_BYTES // 10**9))
    if not _upload_places.acquire(blocking=False):
        problem = _("Other large uploads are under way. Send this one again in a minute.")
        return _refuse(request, 429, problem, {"Retry-After": str(_UPLOAD_RETRY_S)})
    vars(request)["_until_answered"].callback(_upload_places.release)
    return None


def _refuse(
    request: HttpRequest, status: int, problem: str, headers: dict[str, str] | None = None
) -> HttpResponseBase:
    if is_for_api(request):
        return JsonResponse({"detail": problem}, status=status, headers=headers)
    response = render(request, "carecenter/not_taken.html", {"problem": problem}, status=status)
    for name, value in (headers or {}).items():
        response[name] = value
    return response
