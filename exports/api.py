from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from exports.consent import check_consent, record_consent, withdraw_consent
from exports.fhir import MEDIA_TYPE, bundle_download
from exports.forms import OpenDatesForm, ResearchForm, SignalForm
from exports.research import research_download, signal_download
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import Conflict, CreateViewSet, RecordSerializer, require_valid
from residents.api.resources import WearerFilter
from residents.api.schema import refusals
from residents.models import Consent, Wearer


class ConsentSerializer(RecordSerializer):
    class Meta:
        model = Consent
        fields = [
            *("id", "wearer", "purpose", "given_by", "given_on"),
            *("recorded_at", "recorded_by", "withdrawn_at", "withdrawn_by"),
        ]
        # check_consent says the same as the model's constraint, in plain words.
        validators: list[Any] = []

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        purpose = attrs.get("purpose", Consent.Purpose.RESEARCH)
        check_consent(attrs["wearer"], purpose, attrs["given_on"])
        return super().validate(attrs)


class ConsentFilter(WearerFilter):
    in_force = serializers.BooleanField(required=False, source="withdrawn_at__isnull")
    purpose = serializers.ChoiceField(Consent.Purpose.choices, required=False)


@extend_schema_view(list=extend_schema(parameters=[ConsentFilter]))
class ConsentViewSet(CreateViewSet):
    """Consent to research, with its history. Each purpose has its own, until `withdrawn_at`."""

    queryset = Consent.objects.all()
    serializer_class = ConsentSerializer
    filters = ConsentFilter
    read_permission = write_permission = Permission.EXPORT_RECORDS

    def save(self, record: Consent) -> None:
        record_consent(record, self.access.user)

    @extend_schema(request=None, responses={200: ConsentSerializer, **refusals(409)})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: object) -> Response:
        """Leave the wearer out of later exports."""
        if not withdraw_consent(self.get_object(), self.access.user):
            raise Conflict("The consent has already been withdrawn.")
        return Response(self.get_serializer(self.get_object()).data)


class _DownloadView(APIView):
    read_permission = Permission.EXPORT_RECORDS


def _dates(required: bool) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(name, OpenApiTypes.DATE, required=required, description="Included.")
        for name in ("first", "last")
    ]


class ResearchExportView(_DownloadView):
    @extend_schema(
        parameters=[
            *_dates(required=True),
            OpenApiParameter("drug", str, many=True, description="A drug whose name may be shown."),
        ],
        responses={(200, "application/zip"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request) -> HttpResponseBase:
        """De-identified CSV files, for the wearers whose consent is in force."""
        form = ResearchForm(request.query_params, api_access(request).facility)
        require_valid(form)
        return research_download(form.study)


class SignalArchiveView(_DownloadView):
    @extend_schema(
        parameters=_dates(required=False), responses={(200, "application/zip"): OpenApiTypes.BINARY}
    )
    def get(self, request: Request) -> HttpResponseBase:
        """The de-identified signal around alerts, for those whose consent to it is in force."""
        form = SignalForm(request.query_params, api_access(request).facility)
        require_valid(form)
        return signal_download(form.recordings)


class FhirBundleView(_DownloadView):
    @extend_schema(
        parameters=_dates(required=False), responses={(200, MEDIA_TYPE): OpenApiTypes.OBJECT}
    )
    def get(self, request: Request, id: UUID) -> HttpResponseBase:
        """The wearer's record as a FHIR R4 Bundle. It names them."""
        wearer, form = api_access(request).get(Wearer, id), OpenDatesForm(request.query_params)
        require_valid(form)
        return bundle_download(wearer, *form.dates)
