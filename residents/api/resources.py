from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import Conflict, CreateViewSet, RecordSerializer, RegisterViewSet
from residents.medication import AlreadyWithdrawn, enter_order, withdraw_order
from residents.models import Facility, MedicationOrder, Room, SchedulePeriod, Wearer


class SchedulePeriodSerializer(serializers.ModelSerializer[SchedulePeriod]):
    # Text, because OpenAPI's time format needs an offset and these are local.
    start = serializers.CharField(help_text="Local time, HH:MM:SS.")
    end = serializers.CharField(help_text="Local time, HH:MM:SS.")

    class Meta:
        model = SchedulePeriod
        fields = ["kind", "start", "end"]


class FacilitySerializer(serializers.ModelSerializer[Facility]):
    schedule = serializers.SerializerMethodField()

    class Meta:
        model = Facility
        fields = ["id", "name", "time_zone", "schedule"]

    @extend_schema_field(SchedulePeriodSerializer(many=True))
    def get_schedule(self, facility: Facility) -> Any:
        periods = SchedulePeriod.objects.filter(facility=facility)
        return SchedulePeriodSerializer(periods, many=True).data


class FacilityView(generics.RetrieveAPIView[Facility]):
    """The facility in which the token acts."""

    read_permission = Permission.USE_SITE
    serializer_class = FacilitySerializer

    def get_object(self) -> Facility:
        return api_access(self.request).facility


class RoomSerializer(RecordSerializer):
    class Meta:
        model = Room
        fields = ["id", "name", "archived"]


class RoomViewSet(RegisterViewSet):
    """Rooms."""

    queryset = Room.objects.all()
    serializer_class = RoomSerializer


class WearerSerializer(RecordSerializer):
    class Meta:
        model = Wearer
        fields = ["id", "name", "kind", "reference", "group", "room", "archived"]


class WearerViewSet(RegisterViewSet):
    """Residents, and staff who wear a band."""

    queryset = Wearer.objects.all()
    serializer_class = WearerSerializer


class MedicationOrderSerializer(RecordSerializer):
    class Meta:
        model = MedicationOrder
        fields = [
            *("id", "wearer", "drug", "dose", "unit", "times_per_day", "start", "end"),
            *("entered_at", "replaces", "withdrawn_at"),
        ]
        # A dose in the wrong unit is worse than a refusal.
        extra_kwargs = {"unit": {"required": True}}


class WearerFilter(serializers.Serializer[Any]):
    wearer = serializers.UUIDField(required=False)


@extend_schema_view(list=extend_schema(parameters=[WearerFilter]))
class MedicationOrderViewSet(CreateViewSet):
    """Medication orders. `dose` is the amount given each time; `end` is the last day."""

    queryset = MedicationOrder.objects.all()
    serializer_class = MedicationOrderSerializer
    filters = WearerFilter
    read_permission = Permission.VIEW_ACTIVITY
    write_permission = Permission.ORDER_MEDICATION

    def save(self, record: MedicationOrder) -> None:
        enter_order(record, self.access.user)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: object) -> Response:
        """Withdraw an order that was entered wrongly. It stays in the history."""
        try:
            withdraw_order(self.get_object(), self.access.user)
        except AlreadyWithdrawn:
            raise Conflict("The order has already been withdrawn.") from None
        return Response(self.get_serializer(self.get_object()).data)
