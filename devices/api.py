from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from devices.models import Band, Receiver, WearPeriod
from devices.wear import save_period
from residents.api.base import RecordSerializer, RegisterViewSet
from residents.api.resources import WearerFilter


class BandSerializer(RecordSerializer):
    class Meta:
        model = Band
        fields = ["id", "mac", "label", "archived"]


class BandViewSet(RegisterViewSet):
    """Wrist bands. `mac` is accepted in any usual spelling."""

    queryset = Band.objects.all()
    serializer_class = BandSerializer


class ReceiverSerializer(RecordSerializer):
    class Meta:
        model = Receiver
        fields = ["id", "name", "room", "mac", "x_m", "y_m", "floor", "archived"]


class ReceiverViewSet(RegisterViewSet):
    """RockBox receivers."""

    queryset = Receiver.objects.all()
    serializer_class = ReceiverSerializer


class WearPeriodSerializer(RecordSerializer):
    class Meta:
        model = WearPeriod
        fields = ["id", "band", "wearer", "start", "end"]
        # The model's `clean` finds overlaps; the derived check would refuse past periods too.
        extra_kwargs: dict[str, dict[str, object]] = {"band": {"validators": []}}


class WearPeriodFilter(WearerFilter):
    band = serializers.UUIDField(required=False)


@extend_schema_view(list=extend_schema(parameters=[WearPeriodFilter]))
class WearPeriodViewSet(RegisterViewSet):
    """Who wore which band when. Create one to hand a band over; set `end` to take it back."""

    queryset = WearPeriod.objects.all()
    serializer_class = WearPeriodSerializer
    filters = WearPeriodFilter

    def save(self, record: WearPeriod) -> None:
        save_period(record)
