"""How large a request may be, and who may send a large one. docs/api.md has the table.

It stands before the CSRF check, which would write a visitor's whole form to disk. The web server
asks `bytes_to_buffer` how much of a body to wait for before it hands the request to Django.
"""

import io
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.translation import gettext as _

from devices.tokens import MOST_POST_BYTES
from motion.readers._limits import MAX_LOG_BYTES
from residents.access import Permission, access_of
from residents.api.auth import bearer_of, is_for_api, token_access

_UPLOAD_ROUTES = {"upload", "api-log-list"}
_LARGEST_UPLOAD_BYTES = MAX_LOG_BYTES + 10_000_000  # with the form around it
# Each holds a database connection and room on the disk for as long as it takes.
MOST_UPLOADS = 4
_upload_places = threading.BoundedSemaphore(MOST_UPLOADS)
_UPLOAD_RETRY_S = 30


class LimitsMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with ExitStack() as until_answered:
            vars(request)["_until_answered"] = until_answered
            return self.get_response(request)

    def process_view(
        self, request: HttpRequest, view: Any, *route: object
    ) -> HttpResponseBase | None:
        most_bytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if "HTTP_TRANSFER_ENCODING" in request.META and not _take_in_chunks(request, most_bytes):
            return _refuse(request, 411, _("Send this request with a Content-Length header."))
        # A device's view has a limit of its own, and reads nothing before it knows the device.
        if stated_size(request.META) <= most_bytes or _is_for_devices(view):
            return None
        if _is_upload(request.method, request.resolver_match):
            return _admit_upload(request)
        return _refuse(request, 413, _("This takes %.1f MB at most.") % (most_bytes / 1e6))


def bytes_to_buffer(environ: Mapping[str, Any]) -> int | None:
    """The most that Django will read of this body. None for a large upload, which is streamed."""
    size, most_bytes = stated_size(environ), int(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    if "HTTP_TRANSFER_ENCODING" in environ:
        return most_bytes + 1
    if size <= most_bytes:
        return size
    try:
        route = resolve(environ["PATH_INFO"])
    except Resolver404:
        return 0
    if _is_upload(environ["REQUEST_METHOD"], route):
        return None
    return min(size, MOST_POST_BYTES + 1) if _is_for_devices(route.func) else 0


def _is_upload(method: str | None, route: ResolverMatch | None) -> bool:
    return method == "POST" and route is not None and route.url_name in _UPLOAD_ROUTES


def _is_for_devices(view: object) -> bool:
    return hasattr(getattr(view, "cls", None), "device_kind")


def stated_size(environ: Mapping[str, Any]) -> int:
    """As Django reads it, which never takes in more."""
    try:
        return int(environ.get("CONTENT_LENGTH", 0))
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
    if stated_size(request.META) > _LARGEST_UPLOAD_BYTES:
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
