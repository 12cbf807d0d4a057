"""The exceptions to "HTTPS only", which Django's settings can make only for the whole site."""

import copy
import inspect
from collections.abc import Callable
from typing import cast

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.request import split_domain_port
from django.middleware.security import SecurityMiddleware

from carecenter.addresses import is_loopback

_PROXY_HEADERS = ("HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_PROTO", "HTTP_FORWARDED")
_CANNOT_TELL = (
    "CareCenter cannot tell that this request came over HTTPS. Whoever runs the site must set "
    "CARECENTER_URL to its https:// address, and have the proxy send X-Forwarded-Proto.\n"
)


class HttpsMiddleware:
    """Lets in plain HTTP from this machine, a health probe, or all if the operator said so."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        security = copy.copy(inspect.unwrap(get_response))
        if not isinstance(security, SecurityMiddleware):
            raise ImproperlyConfigured("HttpsMiddleware must come just before SecurityMiddleware.")
        vars(security)["redirect"] = False
        self._with_redirect = get_response
        self._without_redirect = cast("Callable[[HttpRequest], HttpResponseBase]", security)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        is_probe = request.path == "/healthz"
        if is_probe:
            # A load balancer asks by whatever address the machine has today.
            request.META["HTTP_HOST"] = "localhost"
        if request.is_secure():
            response = self._with_redirect(request)
            if is_loopback(_name_asked_for(request)):
                # It would hold for a year, for every other program on localhost too.
                del response["Strict-Transport-Security"]
            return response
        if is_probe or settings.CARECENTER_ALLOW_PLAIN_HTTP or _is_local(request):
            response = self._without_redirect(request)
            for cookie in response.cookies.values():
                cookie["secure"] = ""  # else most clients would never send it back
            return response
        if _is_proxied(request) and request.headers.get("X-Forwarded-Proto") != "http":
            # A redirect might lead back here for ever.
            return HttpResponse(_CANNOT_TELL, content_type="text/plain", status=503)
        return self._with_redirect(request)


def _is_local(request: HttpRequest) -> bool:
    return (
        is_loopback(request.META.get("REMOTE_ADDR", ""))
        and not _is_proxied(request)
        and _name_asked_for(request) not in settings.CARECENTER_OUTSIDE_HOSTS
    )


def _is_proxied(request: HttpRequest) -> bool:
    return any(header in request.META for header in _PROXY_HEADERS)


def _name_asked_for(request: HttpRequest) -> str:
    return split_domain_port(request.META.get("HTTP_HOST", ""))[0]
