"""The tokens with which devices post. One opens no route but its own kind of device's."""

import secrets
import time
from typing import Any, NamedTuple

from django.http import HttpRequest, UnreadablePostError
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, parsers, permissions
from rest_framework.request import Request
from rest_framework.views import APIView

from devices.models import Band, DeviceToken, Receiver
from residents.accounts import digest_of
from residents.api.auth import bearer_of
from residents.api.protocol import TooLarge
from residents.models import User

# Minutes of a phone's every sensor, which its app sends only once.
MOST_POST_BYTES = 10_000_000


def issue_token(device: Receiver | Band, user: User | None = None) -> str:
    """The secret, which cannot be read again. It replaces any that the device had."""
    secret = f"ccd_{secrets.token_urlsafe(32)}"
    with device.facility.locked():
        revoke_token(device)
        DeviceToken.objects.create(
            facility=device.facility, sha256=digest_of(secret), created_by=user, **_key(device)
        )
    return secret


def revoke_token(device: Receiver | Band) -> None:
    DeviceToken.objects.filter(**_key(device)).delete()


def _key(device: Receiver | Band) -> dict[str, Any]:
    return {"receiver" if isinstance(device, Receiver) else "band": device}


class _DeviceAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Receiver | Band] | None:
        secret = bearer_of(request)
        if secret is None:
            return None
        kind = request.parser_context["view"].device_kind
        model = Receiver if kind == "receiver" else Band
        try:
            device = model.objects.get(token__sha256=digest_of(secret))
        except model.DoesNotExist:
            problem = f"The token is no {kind}'s, or has been revoked."
            raise exceptions.AuthenticationFailed(problem) from None
        if device.archived:
            raise exceptions.AuthenticationFailed(f"The {kind} has been archived.")
        return None, device

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class _DeviceScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = _DeviceAuthentication
    name = ["receiverToken", "bandToken"]

    def get_security_definition(self, auto_schema: Any) -> list[dict[str, str]]:
        return [{"type": "http", "scheme": "bearer"} for _name in self.name]

    def get_security_requirement(self, auto_schema: Any) -> dict[str, list[Any]]:
        return {f"{auto_schema.view.device_kind}Token": []}


class _IsDevice(permissions.BasePermission):
    def has_permission(self, request: Request, view: APIView) -> bool:
        return request.auth is not None


class Post(NamedTuple):
    body: bytes
    received_s: float


def read_post(request: HttpRequest) -> Post:
    """Kept on the request, so that the falls in it can still be found if the view fails."""
    if "_device_post" not in vars(request):
        received_s = time.time()
        try:
            vars(request)["_device_post"] = Post(request.read(MOST_POST_BYTES + 1), received_s)
        except OSError as error:
            raise UnreadablePostError(*error.args) from error
    post: Post = vars(request)["_device_post"]
    return post


class DeviceView(APIView):
    """`request.auth` is the device, of the kind that `device_kind` names: receiver or band."""

    authentication_classes = [_DeviceAuthentication]
    permission_classes = [_IsDevice]
    throttle_classes = []  # any post may hold a fall
    parser_classes = [parsers.JSONParser]  # for the schema
    read_permission = None  # no user's role opens it
    device_kind: str

    def body(self) -> bytes:
        """Whatever its stated type. Raises TooLarge."""
        body = read_post(self.request._request).body
        if len(body) > MOST_POST_BYTES:
            problem = _("A post may hold %d MB. Send it in parts.")
            raise TooLarge(problem % (MOST_POST_BYTES // 10**6))
        return body
