"""What the wearer's phone calls. Its secret opens these routes and no others."""

import io
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import authentication, exceptions, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from prompts.answers import ANSWERABLE_FOR, record_answer
from prompts.calling import ask_for_help
from prompts.models import Phone, Prompt
from prompts.phones import find_phone, note_open
from prompts.status import Stage, status_of
from residents.api.auth import bearer_of
from residents.api.base import Conflict
from residents.api.protocol import JSONParser
from residents.api.schema import refusals

_BUTTONS = [choice for choice in Prompt.Answer.choices if choice[0] != Prompt.Answer.NONE]
_REVOKED = "The link is unknown, or has been replaced or turned off."


class _PhoneAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Phone]:
        phone = find_phone(bearer_of(request) or "")
        if phone is None:
            raise exceptions.AuthenticationFailed(_REVOKED)
        return None, phone

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class _PhoneScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = _PhoneAuthentication
    name = "phoneToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "What follows # in the link."}


class _IsPhone(permissions.BasePermission):
    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.auth, Phone)


class PromptStatusSerializer(serializers.Serializer[Any]):
    stage = serializers.ChoiceField(Stage.choices)
    heading = serializers.CharField()
    detail = serializers.CharField(help_text="What happens next, in words for the wearer.")
    question = serializers.UUIDField(allow_null=True)
    seconds_left = serializers.FloatField(allow_null=True)
    answer = serializers.ChoiceField(_BUTTONS, allow_null=True, help_text="The one on record.")
    buttons = serializers.ListField(
        child=serializers.CharField(), help_text="The answers that can be given now."
    )


class PromptAnswerSerializer(serializers.Serializer[Any]):
    # The usual message repeats what was sent, which may not be text that can be sent back.
    answer = serializers.ChoiceField(
        _BUTTONS, error_messages={"invalid_choice": "The answer is help, fell_ok or ok."}
    )
    question = serializers.UUIDField(
        required=False, allow_null=True, help_text="Needed for every answer but `help`."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["answer"] != Prompt.Answer.HELP and not attrs.get("question"):
            raise serializers.ValidationError({"question": "Say which question this answers."})
        return attrs


class _PhoneView(APIView):
    authentication_classes = [_PhoneAuthentication]
    permission_classes = [_IsPhone]
    parser_classes = [JSONParser]
    throttle_classes = []  # any request may be a call for help
    read_permission = None  # no user's role opens it

    @property
    def phone(self) -> Phone:
        assert isinstance(self.request.auth, Phone)
        return self.request.auth

    def status(self) -> Response:
        return Response(PromptStatusSerializer(status_of(self.phone, timezone.now())).data)


class PromptView(_PhoneView):
    @extend_schema(responses=PromptStatusSerializer)
    def get(self, request: Request) -> Response:
        """What to show. Ask each second, and only while the wearer would notice a question."""
        note_open(self.phone, timezone.now())
        return self.status()


class AnswerView(_PhoneView):
    @extend_schema(
        request=PromptAnswerSerializer, responses={200: PromptStatusSerializer, **refusals(409)}
    )
    def post(self, request: Request) -> Response:
        """Answer, or call for help. Safe to repeat. Answers 409 for a question that is over."""
        # Whatever its stated type: a wrong header must not cost a call.
        body = PromptAnswerSerializer(data=JSONParser().parse(io.BytesIO(request.body)))
        body.is_valid(raise_exception=True)
        answer = body.validated_data["answer"]
        if answer != Prompt.Answer.HELP:
            record_answer(self._question(body.validated_data["question"]), answer)
            return self.status()
        try:
            ask_for_help(self.phone)
        except Phone.DoesNotExist:
            raise exceptions.AuthenticationFailed(_REVOKED) from None
        return self.status()

    def _question(self, pk: str) -> Prompt:
        prompts = self.phone.wearer.prompts.filter(asked_at__gt=timezone.now() - ANSWERABLE_FOR)
        if prompt := prompts.filter(pk=pk).first():
            return prompt
        raise Conflict("That question is over, or was never put to this wearer.")
