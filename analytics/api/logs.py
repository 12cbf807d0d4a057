from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import exceptions, parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analytics.accuracy import expectation_of
from analytics.api.fields import ColumnsField, PreviewSerializer, RememberedDetailsSerializer
from analytics.details import FIELD_OF, Details
from analytics.models import DetectedFall, LogResult
from analytics.reading import StoredFileLost
from analytics.uploads import StorageFailed, accept_uploads, correct_log
from analytics.views.logs import original_of
from devices.mac import normalise_mac
from devices.models import PLACEMENTS, Band, BandLog
from motion.readers import DATE_ORDERS, UNITS
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import MomentField, ReadViewSet
from residents.api.protocol import JSONParser
from residents.api.schema import refusals


class GapSerializer(serializers.Serializer[Any]):
    offset_s = serializers.FloatField()
    duration_s = serializers.FloatField()


class DetectedFallSerializer(serializers.ModelSerializer[DetectedFall]):
    class Meta:
        model = DetectedFall
        fields = ["offset_s", "score", "alert"]


class ExpectedAccuracySerializer(serializers.Serializer[Any]):
    rate_hz = serializers.FloatField(help_text="The nearest rate that was measured.")
    found = serializers.FloatField()
    false_alarms = serializers.FloatField()
    found_on_new_device = serializers.FloatField(allow_null=True)
    false_alarms_on_new_device = serializers.FloatField(allow_null=True)


class LogResultSerializer(serializers.ModelSerializer[LogResult]):
    longest_gaps = GapSerializer(many=True)
    falls = DetectedFallSerializer(source="log.falls", many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    expected_accuracy = serializers.SerializerMethodField(
        help_text="Shares of trials with staged falls, for a log below 20 Hz. Null if unmeasured."
    )

    class Meta:
        model = LogResult
        fields = [
            *("kind", "format", "samples", "rate_hz", "units", "start", "duration_s"),
            *("observed_slots", "movement_slots", "activity_percent"),
            *("gap_count", "gap_total_s", "longest_gaps"),
            *("falls", "detector", "detector_version", "warnings"),
            *("placement", "recogniser", "recogniser_version", "expected_accuracy"),
        ]

    @extend_schema_field(ExpectedAccuracySerializer(allow_null=True))
    def get_expected_accuracy(self, result: LogResult) -> Any:
        expectation = expectation_of(result)
        measured = expectation and expectation.measured
        return measured and ExpectedAccuracySerializer(measured).data


class BandLogSerializer(serializers.ModelSerializer[BandLog]):
    given_columns = ColumnsField(allow_null=True)
    remembered_details = RememberedDetailsSerializer(
        help_text="What it was read with from the answers for the band's other logs."
    )
    missing_detail = serializers.ChoiceField(list(FIELD_OF), allow_blank=True)
    preview = PreviewSerializer(allow_null=True)
    undated_falls = serializers.IntegerField(
        help_text="Possible falls in a log that waits for its start. They have no alerts yet."
    )
    is_removed = serializers.BooleanField(help_text="Its raw signal is gone. Its results stay.")
    result = serializers.SerializerMethodField()

    class Meta:
        model = BandLog
        fields = [
            *("id", "band", "name", "size_bytes", "sha256", "uploaded_at", "is_streamed"),
            "is_removed",
            *("given_start", "given_rate_hz", "given_units", "given_date_order", "given_columns"),
            *("given_placement", "remembered_details", "status", "progress_percent"),
            *("error", "error_line", "missing_detail", "preview", "undated_falls", "result"),
        ]

    @extend_schema_field(LogResultSerializer(allow_null=True))
    def get_result(self, log: BandLog) -> Any:
        return LogResultSerializer(log.result).data if log.status == BandLog.Status.DONE else None


class UploadedSerializer(serializers.Serializer[Any]):
    log = BandLogSerializer()
    is_repeat = serializers.BooleanField()


class UploadsSerializer(serializers.Serializer[Any]):
    uploads = UploadedSerializer(many=True)


class DetailsSerializer(serializers.Serializer[Any]):
    band = serializers.CharField(help_text="The band's id or MAC address.")
    start = MomentField(required=False, allow_null=True)
    rate_hz = serializers.FloatField(required=False, allow_null=True)
    units = serializers.ChoiceField(UNITS, required=False, allow_blank=True)
    date_order = serializers.ChoiceField(DATE_ORDERS, required=False, allow_blank=True)
    columns = ColumnsField(required=False, allow_null=True)

    def validate_band(self, text: str) -> Band:
        bands = api_access(self.context["request"]).own(Band)
        with suppress(ValueError, Band.DoesNotExist):
            return bands.get(pk=UUID(text))
        with suppress(ValidationError, Band.DoesNotExist):
            return bands.get(mac=normalise_mac(text))
        raise serializers.ValidationError("No band here has this id or MAC address.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        before = Details.of(self.instance) if self.instance else Details()
        details = Details(**{name: attrs.get(name, old) for name, old in vars(before).items()})
        details.check()
        return {**attrs, "details": details}


class LogCorrectionSerializer(DetailsSerializer):
    placement = serializers.ChoiceField(
        list(PLACEMENTS.items()),
        required=False,
        allow_blank=True,
        help_text="Where it was worn. Empty for where the band is registered as worn.",
    )


@extend_schema_field(OpenApiTypes.BINARY)
class _LogFile(serializers.FileField):
    pass


class UploadSerializer(DetailsSerializer):
    file = serializers.ListField(child=_LogFile(allow_empty_file=True), allow_empty=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("start") and len(attrs["file"]) > 1:
            raise serializers.ValidationError({"start": "One start cannot fit several files."})
        return super().validate(attrs)


class LogFilter(serializers.Serializer[Any]):
    band = serializers.UUIDField(required=False)
    status = serializers.ChoiceField(BandLog.Status.choices, required=False)
    is_streamed = serializers.BooleanField(required=False)


class _StorageFull(exceptions.APIException):
    status_code = 507


@extend_schema_view(list=extend_schema(parameters=[LogFilter]))
class BandLogViewSet(ReadViewSet):
    """Band logs, the latest upload first. Poll one until it is no longer waiting or running."""

    queryset = BandLog.objects.select_related("result").prefetch_related("falls")
    serializer_class = BandLogSerializer
    parser_classes = [parsers.MultiPartParser, JSONParser, parsers.FormParser]
    filters = LogFilter
    read_permission = write_permission = Permission.UPLOAD_LOGS

    def get_throttles(self) -> list[Any]:
        # A log may hold a fall, and a backlog is thousands of logs.
        return [] if self.action == "create" else super().get_throttles()

    @extend_schema(
        request={"multipart/form-data": UploadSerializer},
        responses={200: UploadsSerializer, 202: UploadsSerializer, **refusals(429, 507)},
    )
    def create(self, request: Request) -> Response:
        """Store one or more logs of a band and queue them. Answers 200 if none was new."""
        body = UploadSerializer(data=request.data, context={"request": request})
        body.is_valid(raise_exception=True)
        given = body.validated_data
        try:
            uploads = accept_uploads(
                given["band"], given["file"], given["details"], self.access.user
            )
        except StorageFailed as failure:
            raise _StorageFull(str(failure)) from None
        status = 200 if all(upload.is_repeat for upload in uploads) else 202
        return Response(UploadsSerializer({"uploads": uploads}).data, status=status)

    @extend_schema(request=LogCorrectionSerializer, responses={202: BandLogSerializer})
    def partial_update(self, request: Request, pk: object) -> Response:
        """Supply or correct a log's band or details, and analyse it again."""
        log = self.get_object()
        body = LogCorrectionSerializer(
            log, request.data, partial=True, context={"request": request}
        )
        body.is_valid(raise_exception=True)
        given = body.validated_data
        try:
            correct_log(log, given.get("band", log.band), given["details"], given.get("placement"))
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return Response(self.get_serializer(log).data, status=202)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: object) -> FileResponse:
        """The file as it was uploaded."""
        try:
            return original_of(self.get_object())
        except StoredFileLost as error:
            raise exceptions.NotFound(str(error)) from None
