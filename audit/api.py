from datetime import date
from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from audit.filters import TrailFilters
from audit.models import Entry
from audit.reading import lines_of
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import require_valid

_FILTERS = [
    OpenApiParameter("wearer", UUID, description="Also one who has been erased."),
    OpenApiParameter("user", UUID),
    OpenApiParameter("kind", str, enum=Entry.Kind.values),
    OpenApiParameter("first", date, description="A local day."),
    OpenApiParameter("last", date, description="A local day, included."),
    OpenApiParameter("without_lists", bool, description="Leave out views of several people."),
]


class AuditEntrySerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(source="entry.pk")
    at = serializers.DateTimeField(source="entry.at")
    user = serializers.UUIDField(source="entry.user_id", allow_null=True)
    user_name = serializers.CharField(source="entry.user", allow_null=True)
    kind = serializers.ChoiceField(Entry.Kind.choices, source="entry.kind")
    channel = serializers.ChoiceField(Entry.Channel.choices, source="entry.channel")
    route = serializers.CharField(source="entry.route")
    wearers = serializers.ListField(source="wearer_ids", child=serializers.UUIDField())


class AuditEntriesView(generics.GenericAPIView[Any]):
    """Who viewed, changed, exported or erased whose record, the latest first."""

    read_permission = Permission.ADMINISTER
    serializer_class = AuditEntrySerializer

    @extend_schema(parameters=_FILTERS, responses=AuditEntrySerializer(many=True))
    def get(self, request: Request) -> Response:
        filters = TrailFilters(request.query_params, api_access(request))
        require_valid(filters)
        lines = lines_of(self.paginate_queryset(filters.entries()) or [])
        return self.get_paginated_response(self.get_serializer(lines, many=True).data)
