"""Recorded doses, and the daily doses that follow."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import FacilityRelation, ReadViewSet
from residents.api.medication import api_errors
from residents.api.schema import refusals
from residents.medication import courses_for
from residents.medication.daily import daily_doses
from residents.medication.recording import record_dose, withdraw_record
from residents.models import Administration, Wearer

_MAX_DAYS = 3660


@extend_schema_field(serializers.CharField)
class _LocalTime(serializers.TimeField):
    """Text in the schema, because OpenAPI's time format needs an offset."""


class AdministrationSerializer(serializers.ModelSerializer[Administration]):
    serializer_related_field = FacilityRelation
    wearer = serializers.UUIDField(source="order.wearer_id", read_only=True)
    drug = serializers.CharField(source="order.drug", read_only=True)
    time = _LocalTime(required=False, allow_null=True, help_text="Local time, HH:MM:SS.")
    recorded_by = serializers.CharField(read_only=True)
    withdrawn_by = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Administration
        fields = [
            *("id", "order", "wearer", "drug", "day", "dose_number", "time", "outcome", "amount"),
            *("unit", "note", "recorded_at", "recorded_by", "replaces"),
            *("withdrawn_at", "withdrawn_by"),
        ]
        extra_kwargs = {
            "amount": {
                "help_text": "In the order's unit. By default, its dose.",
                "error_messages": {"min_value": "Enter an amount above 0."},
            }
        }
        validators: list[Any] = []  # record_dose checks for a rival, inside the lock


class RecordCorrectionSerializer(AdministrationSerializer):
    class Meta(AdministrationSerializer.Meta):
        fields = ["day", "dose_number", "time", "outcome", "amount", "note"]


class AdministrationFilter(serializers.Serializer[Any]):
    wearer = serializers.UUIDField(required=False, source="order__wearer")
    order = serializers.UUIDField(required=False)
    first = serializers.DateField(required=False, source="day__gte")
    last = serializers.DateField(required=False, source="day__lte")
    standing = serializers.BooleanField(required=False, source="withdrawn_at__isnull")


_RECORDED = {201: AdministrationSerializer, **refusals(409)}


@extend_schema_view(list=extend_schema(parameters=[AdministrationFilter]))
class AdministrationViewSet(ReadViewSet):
    """Doses recorded as given, held or refused. Withdrawn records do not count."""

    queryset = Administration.objects.prefetch_related("order", "recorded_by", "withdrawn_by")
    serializer_class = AdministrationSerializer
    filters = AdministrationFilter
    read_permission = Permission.VIEW_ACTIVITY
    write_permission = Permission.RECORD_DOSES

    def own(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if {"wearer", "order"}.isdisjoint(self.request.query_params):
            return super().own(rows)
        # Through the orders, or SQLite would search all the facility's records for one person's.
        return rows.filter(order__facility=self.access.facility)

    @extend_schema(responses=_RECORDED)
    def create(self, request: Request) -> Response:
        """Record a dose. A second record of one order, day and dose number is answered 409."""
        return self._record(self.get_serializer(data=request.data))

    @extend_schema(request=RecordCorrectionSerializer, responses=_RECORDED)
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: object) -> Response:
        """Withdraw a record and enter this one in its place."""
        old = self.get_object()
        body = RecordCorrectionSerializer(data=request.data)
        return self._record(body, order=old.order, replaces=old)

    @extend_schema(request=None, responses={200: AdministrationSerializer, **refusals(409)})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: object) -> Response:
        """Withdraw a record that was entered wrongly. It stays in the history."""
        with api_errors():
            withdraw_record(self.get_object(), self.access.user)
        return Response(self.get_serializer(self.get_object()).data)

    def _record(self, body: serializers.BaseSerializer[Any], **fixed: Any) -> Response:
        body.is_valid(raise_exception=True)
        record = Administration(facility=self.access.facility, **body.validated_data, **fixed)
        with api_errors():
            record_dose(record, self.access.user)
        return Response(self.get_serializer(record).data, status=201)


class DailyDoseQuery(serializers.Serializer[Any]):
    first = serializers.DateField()
    last = serializers.DateField(help_text="Included.")
    drug = serializers.CharField(required=False, help_text="In any case and spacing.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not 0 <= (attrs["last"] - attrs["first"]).days < _MAX_DAYS:
            raise serializers.ValidationError({"last": "Give a day from `first` to ten years on."})
        return attrs


class DailyDoseSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    drug = serializers.CharField()
    unit = serializers.CharField(help_text="mg, ml or units.")
    ordered = serializers.FloatField(help_text="What the regular orders prescribe.")
    regular = serializers.FloatField(help_text="What was taken of it. No record means taken.")
    as_needed = serializers.FloatField(help_text="As-needed doses recorded as given.")
    total = serializers.FloatField()


class DailyDoseView(generics.GenericAPIView[Any]):
    """A wearer's dose of each drug, on each day on which it has an order."""

    read_permission = Permission.VIEW_ACTIVITY
    serializer_class = DailyDoseSerializer

    @extend_schema(parameters=[DailyDoseQuery], responses=DailyDoseSerializer(many=True))
    def get(self, request: Request, pk: Any) -> Response:
        wearer = api_access(request).get(Wearer, pk)
        query = DailyDoseQuery(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        rows: Any = daily_doses(courses_for([wearer], **asked)[pk], asked["first"], asked["last"])
        page = self.get_serializer(self.paginate_queryset(rows), many=True)
        return self.get_paginated_response(page.data)
