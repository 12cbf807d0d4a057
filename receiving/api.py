from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from devices.models import Receiver
from devices.tokens import DeviceView
from motion._signals import MAX_COUNT
from receiving.intake import accept_batch
from receiving.packets import LONGEST_AGE_S

_MOST_PACKETS = 5000
_MOST_BYTES = 2 * 1024 * 1024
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
        if not isinstance(data, list) or len(data) > _MOST_PACKETS:
            raise serializers.ValidationError(f"Must be a list of at most {_MOST_PACKETS}.")
        return data


class BatchSerializer(serializers.Serializer[Any]):
    id = serializers.CharField(max_length=64, help_text="Unique, and the same on a retry.")
    sent_at = serializers.FloatField(help_text="Unix time on the receiver's clock at this attempt.")
    packets = _Packets()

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


class _TooLarge(exceptions.APIException):
    status_code = 413
    default_detail = f"A batch may hold {_MOST_BYTES} bytes. Send it in parts."


class _Parser(parsers.JSONParser):
    strict = False  # a NaN spoils its own packet, not the batch

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError("The JSON is nested too deeply.") from None


class BatchView(DeviceView):
    device_kind = "receiver"
    parser_classes = [_Parser]

    @extend_schema(request=BatchSerializer, responses=BatchReceiptSerializer)
    def post(self, request: Request) -> Response:
        """What a receiver heard. The answer does not say which bands are registered."""
        if int(request.META.get("CONTENT_LENGTH") or 0) > _MOST_BYTES:
            raise _TooLarge
        now, body = timezone.now(), BatchSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        key, sent_s, packets = (body.validated_data[name] for name in ("id", "sent_at", "packets"))
        assert isinstance(request.auth, Receiver)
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
