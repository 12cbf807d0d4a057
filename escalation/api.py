from datetime import date
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework_dataclasses.serializers import DataclassSerializer

from alerts.models import Alert
from escalation.models import Attempt, Delivery
from escalation.records import deliveries_of
from escalation.report.days import days_form
from escalation.report.figures import ResponseReport, report_of
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import require_valid


class DeliveryAttemptSerializer(serializers.ModelSerializer[Attempt]):
    result = serializers.CharField(source="__str__")

    class Meta:
        model = Attempt
        fields = ["at", "cause", "code", "result"]


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    contact_name = serializers.CharField(source="contact")
    service = serializers.CharField(source="contact.service")
    attempts = DeliveryAttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = [
            *("id", "contact_name", "service", "reason", "status"),
            *("created_at", "sent_at", "confirmed", "attempts"),
        ]


class DeliveriesView(generics.ListAPIView[Any]):
    """The outside messages about one alert, the latest first, each with its attempts."""

    read_permission = Permission.VIEW_ALERTS
    serializer_class = DeliverySerializer

    def get_queryset(self) -> QuerySet[Delivery]:
        if getattr(self, "swagger_fake_view", False):
            return Delivery.objects.none()
        return deliveries_of(api_access(self.request).get(Alert, self.kwargs["id"]))


class ResponseTimesView(APIView):
    """Time to take and to close, and confirmed falls by local hour and by room."""

    read_permission = Permission.VIEW_ALERTS

    @extend_schema(
        parameters=[
            OpenApiParameter("first", date, description="A local day. Default: 30 days in all"),
            OpenApiParameter("last", date, description="A local day, included. Default: today"),
        ],
        responses=DataclassSerializer(dataclass=ResponseReport),
    )
    def get(self, request: Request) -> Response:
        facility = api_access(request).facility
        days = days_form(request.query_params, facility)
        require_valid(days)
        report = report_of(facility, **days.cleaned_data)
        return Response(DataclassSerializer(report, dataclass=ResponseReport).data)
