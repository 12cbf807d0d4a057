"""What a band or phone posts with its own token, and how an administrator's program gets one."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from devices.models import Band
from devices.tokens import DeviceView, revoke_token
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.protocol import TooLarge
from streaming import intake
from streaming.formats import UNITS, Refused

_MOST_LISTED = 20
# Sensor Logger shows its user the text of an answer with this status, and of no other.
_SHOWN_IN_THE_APP = 499


class ChunkSerializer(serializers.Serializer[Any]):
    # For the schema. streaming.formats does the checking.
    start = serializers.FloatField(help_text="Unix time on the device's clock.")
    samples = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=4, max_length=4),
        help_text="Each is milliseconds after `start`, then x, y and z with gravity.",
    )
    units = serializers.ChoiceField(list(UNITS), default="g")
    sent_at = serializers.FloatField(required=False, help_text="That clock, at this attempt.")
    battery_percent = serializers.IntegerField(min_value=0, max_value=100, required=False)


class SensorLoggerPushSerializer(serializers.Serializer[Any]):
    payload = serializers.ListField(child=serializers.DictField())


class RejectedSampleSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField()
    error = serializers.CharField()


class ChunkReceiptSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()
    rejected_count = serializers.IntegerField()
    rejected = RejectedSampleSerializer(many=True, help_text=f"The first {_MOST_LISTED}.")
    site_time = serializers.FloatField()


class BandTokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()


class _StreamView(DeviceView):
    device_kind = "band"

    def take(self, request: Request, read: intake.Reader) -> HttpResponseBase:
        band, now = request.auth, timezone.now()
        assert isinstance(band, Band)
        try:
            message = intake.accept(band, self.body(), read, now)
        except Refused as refusal:
            return self.refuse(str(refusal), 400)
        except TooLarge as excess:
            cause = f"{excess} {_('Send more often, or from fewer sensors.')}"
            intake.note_refusal(band, cause, now)
            return self.refuse(cause, 413)
        listed = sorted(message.rejected.items())[:_MOST_LISTED]
        return Response(
            {
                "accepted": message.accepted,
                "rejected_count": len(message.rejected),
                "rejected": [{"index": index, "error": error} for index, error in listed],
                "site_time": now.timestamp(),
            }
        )

    def refuse(self, cause: str, status: int) -> HttpResponseBase:
        return Response({"detail": cause}, status)


class ChunksView(_StreamView):
    @extend_schema(request=ChunkSerializer, responses=ChunkReceiptSerializer)
    def post(self, request: Request) -> HttpResponseBase:
        """Raw acceleration, in any order. A sample that is sent twice counts once."""
        return self.take(request, intake.as_chunk)


class SensorLoggerView(_StreamView):
    @extend_schema(
        request=SensorLoggerPushSerializer,
        responses={
            200: ChunkReceiptSerializer,
            (_SHOWN_IN_THE_APP, "text/plain"): OpenApiResponse(OpenApiTypes.STR, "Why not."),
        },
    )
    def post(self, request: Request) -> HttpResponseBase:
        """The HTTP push of the Sensor Logger app."""
        return self.take(request, intake.as_sensor_logger)

    def refuse(self, cause: str, status: int) -> HttpResponseBase:
        return HttpResponse(cause, "text/plain; charset=utf-8", _SHOWN_IN_THE_APP, "Refused")


class BandTokenView(APIView):
    read_permission = write_permission = Permission.ADMINISTER

    @extend_schema(request=None, responses={201: BandTokenSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """A token with which the band can stream, in place of any other. It is not shown again."""
        access = api_access(request)
        return Response({"token": intake.issue_token(access.get(Band, pk), access.user)}, 201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: UUID) -> Response:
        revoke_token(api_access(request).get(Band, pk))
        return Response(status=204)
