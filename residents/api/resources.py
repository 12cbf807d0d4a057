from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, serializers

from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import RecordSerializer, RegisterViewSet
from residents.models import Facility, Room, SchedulePeriod, Wearer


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


class WearerFilter(serializers.Serializer[Any]):
    wearer = serializers.UUIDField(required=False)
