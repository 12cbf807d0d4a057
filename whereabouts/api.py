from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework_dataclasses.serializers import DataclassSerializer

from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import require_valid
from residents.models import Wearer
from ui.dates import RecentDatesForm
from whereabouts.board import Board, board_of
from whereabouts.history import USUAL_DAYS, TimePerRoom, WearerStay, stays_of, time_per_room

_DAYS = [
    OpenApiParameter("first", date, description="A local day. Default: six days before the last"),
    OpenApiParameter("last", date, description="A local day. Default: today"),
]


class WearerStaySerializer(DataclassSerializer[WearerStay]):
    class Meta:
        dataclass = WearerStay


class BoardView(APIView):
    """Where everyone who has a band is now, or was last heard."""

    read_permission = Permission.VIEW_ACTIVITY

    @extend_schema(responses=DataclassSerializer(dataclass=Board))
    def get(self, request: Request) -> Response:
        board = board_of(api_access(request).facility, timezone.now())
        return Response(DataclassSerializer(board, dataclass=Board).data)


class TimePerRoomView(APIView):
    """One person's time in each room, in all and for each local day on which they had a band."""

    read_permission = Permission.VIEW_ACTIVITY

    @extend_schema(parameters=_DAYS, responses=DataclassSerializer(dataclass=TimePerRoom))
    def get(self, request: Request, id: UUID) -> Response:
        found = time_per_room(*_asked(request, id))
        return Response(DataclassSerializer(found, dataclass=TimePerRoom).data)


class StaysView(GenericAPIView[Any]):
    """One person's stays in rooms, in order and cut to the days asked for."""

    read_permission = Permission.VIEW_ACTIVITY
    serializer_class = WearerStaySerializer

    @extend_schema(parameters=_DAYS, responses=WearerStaySerializer(many=True))
    def get(self, request: Request, id: UUID) -> Response:
        page = self.paginate_queryset(stays_of(*_asked(request, id)))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


def _asked(request: Request, wearer_id: UUID) -> tuple[Wearer, date, date, datetime]:
    access = api_access(request)
    wearer = access.get(Wearer, wearer_id)
    days = RecentDatesForm(request.query_params, access.facility.today(), USUAL_DAYS)
    require_valid(days)
    return wearer, *days.dates, timezone.now()
