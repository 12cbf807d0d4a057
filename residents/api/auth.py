"""The API's side of residents/access.py."""

from typing import TYPE_CHECKING, Any

from django.http import HttpRequest
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions

from residents.access import Access, access_at, access_of
from residents.accounts import find_token
from residents.models import User

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.views import APIView


def is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def bearer_of(request: HttpRequest) -> str | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() in ("bearer", "token") else None


def token_access(secret: str) -> Access | None:
    token = find_token(secret)
    return access_at(token.user, token.facility) if token else None


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: "Request") -> tuple[User, Access] | None:
        secret = bearer_of(request)
        if secret is None:
            return None
        access = token_access(secret)
        if access is None:
            raise exceptions.AuthenticationFailed("The token is unknown or has been revoked.")
        return access.user, access

    def authenticate_header(self, request: "Request") -> str:
        return "Bearer"


class _TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def api_access(request: "Request") -> Access:
    access = request.auth if isinstance(request.auth, Access) else access_of(request._request)
    if access is None:
        raise exceptions.PermissionDenied
    return access


class HasPermission(permissions.BasePermission):
    """Needs the view's `read_permission` or `write_permission`, and refuses if it has none."""

    def has_permission(self, request: "Request", view: "APIView") -> bool:
        if not request.user.is_authenticated:
            return False
        access = api_access(request)
        # For times without an offset. AccessMiddleware undoes it after the request.
        timezone.activate(access.facility.zone)
        reads = request.method in permissions.SAFE_METHODS
        needed = getattr(view, "read_permission" if reads else "write_permission", None)
        return needed is not None and access.can(needed)
