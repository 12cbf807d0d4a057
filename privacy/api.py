from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from privacy.discharge import discharge
from privacy.erasure import erase
from privacy.export import record_download
from privacy.forms import ErasureForm, loss_from
from privacy.models import Retention
from privacy.retention import prune_soon
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import Conflict, require_valid
from residents.api.resources import WearerSerializer
from residents.api.schema import refusals
from residents.models import Wearer


class RetentionSerializer(serializers.ModelSerializer[Retention]):
    confirm = serializers.BooleanField(
        write_only=True, default=False, help_text="Needed if it removes anything at once."
    )

    class Meta:
        model = Retention
        fields = ["signal_days", "location_days", "confirm"]


class ErasureSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="Their full name, to confirm.")


class _AdministratorView(APIView):
    read_permission = write_permission = Permission.ADMINISTER


class RetentionView(_AdministratorView):
    """How many days raw signal and location history are kept. Null is for ever."""

    serializer_class = RetentionSerializer

    def get(self, request: Request) -> Response:
        return Response(RetentionSerializer(Retention.of(api_access(request).facility)).data)

    def patch(self, request: Request) -> Response:
        retention = Retention.of(api_access(request).facility)
        body = RetentionSerializer(retention, request.data, partial=True)
        body.is_valid(raise_exception=True)
        is_confirmed = body.validated_data.pop("confirm", False)
        vars(retention).update(body.validated_data)
        if not is_confirmed and (warning := loss_from(retention)):
            raise serializers.ValidationError({"confirm": [warning]})
        retention.save()
        prune_soon()
        return Response(RetentionSerializer(retention).data)


class DischargeView(_AdministratorView):
    """Take back their bands, stop their orders and archive them. To readmit, PATCH `archived`."""

    @extend_schema(request=None, responses={200: WearerSerializer, **refusals(409)})
    def post(self, request: Request, id: UUID) -> Response:
        access = api_access(request)
        wearer = access.get(Wearer, id)
        with _as_conflict():
            discharge(wearer, access.user)
        return Response(WearerSerializer(wearer).data)


class ErasureView(_AdministratorView):
    """Erase a discharged person for good."""

    @extend_schema(request=ErasureSerializer, responses={204: None, **refusals(409)})
    def post(self, request: Request, id: UUID) -> Response:
        access, body = api_access(request), ErasureSerializer(data=request.data)
        wearer = access.get(Wearer, id)
        body.is_valid(raise_exception=True)
        require_valid(ErasureForm(body.validated_data, wearer))
        with _as_conflict():
            erase(wearer, access.user)
        return Response(status=204)


class ExportView(APIView):
    """Everything that the site holds about one person, with a README."""

    read_permission = Permission.EXPORT_WHOLE_RECORD

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: UUID) -> HttpResponseBase:
        return record_download(api_access(request).get(Wearer, id))


@contextmanager
def _as_conflict() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise Conflict(" ".join(error.messages)) from None
