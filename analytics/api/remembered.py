from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers

from analytics.models import RememberedAnswer
from residents.access import Permission
from residents.api.base import ReadViewSet


class RememberedAnswerSerializer(serializers.ModelSerializer[RememberedAnswer]):
    class Meta:
        model = RememberedAnswer
        fields = ["id", "band", "detail", "value", "log", "remembered_at"]


class RememberedAnswerFilter(serializers.Serializer[Any]):
    band = serializers.UUIDField(required=False)


@extend_schema_view(list=extend_schema(parameters=[RememberedAnswerFilter]))
class RememberedAnswerViewSet(mixins.DestroyModelMixin, ReadViewSet):
    """Answers that a band's later logs are read with. To correct one, PATCH its `log`."""

    queryset = RememberedAnswer.objects.all()
    serializer_class = RememberedAnswerSerializer
    filters = RememberedAnswerFilter
    read_permission = write_permission = Permission.UPLOAD_LOGS
