from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from devices.models import Receiver
from devices.tokens import DeviceView
from motion._signals import MAX_COUNT
from receiving.intake import accept_batch, accept_events
from receiving.packets import LONGEST_AGE_S
from residents.api.protocol import TooLarge, lenient_json

_MOST_PACKETS = 5000
_LATEST_CLOCK_S = 100_000_000_000


class _Aged(serializers.Serializer[Any]):
    age_s = serializers.FloatField(
        min_value=0, max_value=LONGEST_AGE_S, help_text="Seconds before `heard_at`."
    )


class MovementCountSerializer(_Aged):
    movement = serializers.IntegerField(min_value=0, max_value=MAX_COUNT)


class BandEventSerializer(_Aged):
    number = serializers.IntegerField(min_value=0, max_value=255)


class PacketSerializer(serializers.Serializer[Any]):
    # For the schema. receiving.packets does the checking.
    band = serializers.CharField(help_text="Its MAC address.")
    heard_at = serializers.FloatField(help_text="Unix time, on the same clock as `sent_at`.")
    rssi = serializers.IntegerField(min_value=-127, max_value=20)
    battery_percent = serializers.IntegerField(min_value=0, max_value=100, required=False)
    count = MovementCountSerializer(required=False)
    fall = BandEventSerializer(required=False)
    call = BandEventSerializer(required=False)


@extend_schema_field(PacketSerializer(many=True))
class _Packets(serializers.Field[Any, Any, Any, Any]):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, list):
            raise serializers.ValidationError("Must be a list.")
        return data


class BatchSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(max_length=64, help_text="Unique, and the same on a retry.")
    sent_at = serializers.FloatField(help_text="Unix time on the receiver's clock at this attempt.")
    packets = _Packets(help_text=f"At most {_MOST_PACKETS}.")

    def validate_sent_at(self, value: float) -> float:
        if not 0 <= value <= _LATEST_CLOCK_S:
            raise serializers.ValidationError("Must be a Unix time in seconds.")
        return value


class RejectionSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField()
    error = serializers.CharField()


class BatchReceiptSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField(help_text="Packets with nothing wrong.")
    rejected = RejectionSerializer(many=True, help_text="Their sound parts were still used.")
    is_repeat = serializers.BooleanField()
    site_time = serializers.FloatField()


class BatchView(DeviceView):
    device_kind = "receiver"

    @extend_schema(request=BatchSerializer, responses=BatchReceiptSerializer)
    def post(self, request: Request) -> Response:
        """What a receiver heard. The answer does not say which bands are registered."""
        now, body = timezone.now(), BatchSerializer(data=lenient_json(self.body()))
        body.is_valid(raise_exception=True)
        key, sent_s, packets = (body.validated_data[name] for name in ("id", "sent_at", "packets"))
        assert isinstance(request.auth, Receiver)
        if len(packets) > _MOST_PACKETS:
            accept_events(request.auth, sent_s, packets, now)
            problem = _("A batch may hold %d packets. Send it in parts. Only its alerts were kept.")
            raise TooLarge(problem % _MOST_PACKETS)
        receipt = accept_batch(request.auth, key, sent_s, packets, now)
        errors = receipt.contents.errors
        return Response(
            {
                "accepted": len(packets) - len(errors),
                "rejected": [{"index": n, "error": " ".join(each)} for n, each in errors.items()],
                "is_repeat": receipt.is_repeat,
                "site_time": now.timestamp(),
            }
        )
