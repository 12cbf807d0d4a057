"""Flags of change, and the baselines that they rest on."""

from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework_dataclasses.serializers import DataclassSerializer

from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import Conflict, ReadViewSet
from residents.api.resources import WearerFilter
from residents.api.schema import refusals
from residents.models import Wearer
from workspace.api.figures import FiguresView, answer
from workspace.baseline import Baseline, baseline_for
from workspace.figures.flags import FlagRow
from workspace.models import BaselineReset, Flag
from workspace.watching import mark_seen, reset_baseline


class FlagSerializer(DataclassSerializer[FlagRow]):
    class Meta:
        dataclass = FlagRow
        ref_name = "Flag"

    def to_representation(self, instance: Any) -> Any:
        return super().to_representation(FlagRow.of(instance))


class FlagFilter(WearerFilter):
    holding = serializers.BooleanField(required=False, source="ended_on__isnull")
    unseen = serializers.BooleanField(required=False, source="seen_at__isnull")


class SeenSerializer(serializers.ModelSerializer[Flag]):
    class Meta:
        model = Flag
        fields = ["note"]


@extend_schema_view(list=extend_schema(parameters=[FlagFilter]))
class FlagViewSet(ReadViewSet):
    """Changes in residents' activity that a clinician should look at."""

    queryset = Flag.objects.select_related("wearer")
    serializer_class = FlagSerializer
    filters = FlagFilter
    read_permission = Permission.VIEW_ACTIVITY
    write_permission = Permission.REVIEW_ACTIVITY

    @extend_schema(request=SeenSerializer, responses={200: FlagSerializer, **refusals(409)})
    @action(detail=True, methods=["post"])
    def see(self, request: Request, pk: object) -> Response:
        """Mark it as seen."""
        flag, body = self.get_object(), SeenSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        if not mark_seen(flag, self.access.user, body.validated_data.get("note", "")):
            raise Conflict("The flag has already been marked as seen.")
        return Response(FlagSerializer(self.get_object()).data)


class BaselineResetSerializer(serializers.ModelSerializer[BaselineReset]):
    class Meta:
        model = BaselineReset
        fields = ["since", "reason"]
        extra_kwargs = {"since": {"required": True}}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        BaselineReset(facility=self.context["facility"], **attrs).clean()
        return attrs


class BaselineView(FiguresView):
    """The week of wear against which a resident's later days are held."""

    write_permission = Permission.REVIEW_ACTIVITY

    @extend_schema(responses=DataclassSerializer(dataclass=Baseline))
    def get(self, request: Request, id: UUID) -> Response:
        return answer(baseline_for(api_access(request).get(Wearer, id)))

    @extend_schema(
        request=BaselineResetSerializer, responses=DataclassSerializer(dataclass=Baseline)
    )
    def post(self, request: Request, id: UUID) -> Response:
        """Reset it to the first week from `since`, or to the very first if that is null."""
        access = api_access(request)
        wearer = access.get(Wearer, id)
        body = BaselineResetSerializer(data=request.data, context={"facility": access.facility})
        body.is_valid(raise_exception=True)
        reset = BaselineReset(facility=access.facility, wearer=wearer, **body.validated_data)
        reset_baseline(reset, access.user)
        return answer(baseline_for(wearer))
