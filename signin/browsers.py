"""Knowing where a user has signed in before, so that a stranger cannot lock them out there."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from residents.accounts import digest_of
from residents.models import User
from signin.models import KnownBrowser

_KNOWN_FOR = timedelta(days=180)


def known_as(request: HttpRequest, username: str) -> str | None:
    """The browser's mark, if this user has signed in on it lately."""
    mark = digest_of(request.COOKIES.get(_cookie_name(), ""))
    recent = KnownBrowser.objects.filter(used_at__gt=timezone.now() - _KNOWN_FOR)
    return mark if recent.filter(sha256=mark, user__username=username).exists() else None


def remember(request: HttpRequest, response: HttpResponseBase, user: User) -> None:
    secret, now = request.COOKIES.get(_cookie_name(), ""), timezone.now()
    KnownBrowser.objects.filter(used_at__lte=now - _KNOWN_FOR).delete()
    # A ward's browser has one cookie for all its users, but never one that the site did not make.
    if not KnownBrowser.objects.filter(sha256=digest_of(secret)).exists():
        secret = secrets.token_urlsafe(32)
    KnownBrowser.objects.update_or_create(
        user=user, sha256=digest_of(secret), defaults={"used_at": now}
    )
    response.set_cookie(
        _cookie_name(), secret, _KNOWN_FOR, secure=True, httponly=True, samesite="Strict"
    )


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_browser"
