"""Headers that Django could not read, and errors under /api/ that it would answer in HTML."""

import codecs
from collections.abc import Callable
from typing import Any

from django.core.signals import request_started
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.http import parse_header_parameters

from residents.api.auth import is_for_api

# Python has others that give no text, or half a surrogate pair.
_CHARSETS = {"utf-8", "ascii", "iso8859-1", "cp1252"}


class EnvelopeMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        # Django reads Content-Type while it builds the request, before any middleware sees it.
        request_started.connect(_drop_unreadable_parameters)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        is_error_page = response.status_code >= 400 and "html" in response.get("Content-Type", "")
        if is_error_page and is_for_api(request):
            as_json = JsonResponse({"detail": f"{response.reason_phrase}."})
            response.content = as_json.content  # type: ignore[attr-defined]
            response["Content-Type"] = as_json["Content-Type"]
            response["Content-Length"] = len(as_json.content)
        return response


def _drop_unreadable_parameters(environ: dict[str, Any] | None = None, **signal: object) -> None:
    """The body is then read as UTF-8, which a device with a wrong header has most likely sent."""
    if environ is None:
        return
    if not _is_readable(content_type := environ.get("CONTENT_TYPE", "")):
        environ["CONTENT_TYPE"] = content_type.partition(";")[0]
    if "*=" in environ.get("HTTP_ACCEPT", ""):
        environ["HTTP_ACCEPT"] = "*/*"


def _is_readable(content_type: str) -> bool:
    try:
        charset = parse_header_parameters(content_type)[1].get("charset", "utf-8")
        return codecs.lookup(charset).name in _CHARSETS
    except (ValueError, LookupError, TypeError):
        return False
