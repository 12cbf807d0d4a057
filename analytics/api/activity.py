from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers

from analytics.models import ActivityDay
from residents.access import Permission
from residents.api.base import FacilityViewSet
from residents.api.resources import WearerFilter


class ActivityDaySerializer(serializers.ModelSerializer[ActivityDay]):
    class Meta:
        model = ActivityDay
        fields = [
            *("wearer", "date", "activity_percent", "coverage_percent"),
            *("observed_slots", "movement_slots", "off_wrist_slots"),
        ]


class ActivityFilter(WearerFilter):
    first = serializers.DateField(required=False, source="date__gte")
    last = serializers.DateField(required=False, source="date__lte")


@extend_schema_view(list=extend_schema(parameters=[ActivityFilter]))
class ActivityViewSet(mixins.ListModelMixin, FacilityViewSet):
    """Each wearer's activity for each local day. A day without data is absent, never zero."""

    queryset = ActivityDay.objects.select_related("facility")
    serializer_class = ActivityDaySerializer
    filters = ActivityFilter
    read_permission = Permission.VIEW_ACTIVITY
