from collections.abc import Callable
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from alerts import triage
from alerts.missed import MissedFall
from alerts.models import Alert, AlertEvent, Evidence, Injury, Outcome
from residents.access import Permission
from residents.api.base import Conflict, FacilityRelation, MomentField, ReadViewSet
from residents.api.resources import WearerFilter
from residents.api.schema import refusals
from residents.models import Wearer


class AlertEventSerializer(serializers.ModelSerializer[AlertEvent]):
    user_name = serializers.CharField(source="user", allow_null=True)

    class Meta:
        model = AlertEvent
        fields = ["kind", "at", "user_name", "outcome", "injury", "note"]


class AlertSerializer(serializers.ModelSerializer[Alert]):
    priority = serializers.ChoiceField(
        [name.lower() for name in Alert.Priority.names], source="priority_name"
    )
    taken_by_name = serializers.CharField(source="taken_by", allow_null=True)
    closed_by_name = serializers.CharField(source="closed_by", allow_null=True)
    beforehand = serializers.CharField(allow_blank=True)
    afterwards = serializers.CharField(allow_blank=True)
    where = serializers.CharField(help_text="`room` and `current_room`, in words.")
    history = AlertEventSerializer(many=True)

    class Meta:
        model = Alert
        fields = [
            *("id", "kind", "priority", "state", "occurred_at", "raised_at", "held_until"),
            *("reason", "subject", "receiver"),
            *("activity_before", "beforehand"),
            *("sequel", "followed_s", "still_s", "afterwards"),
            *("wearer", "band", "room", "room_source", "current_room", "where"),
            *("taken_by_name", "taken_at"),
            *("closed_by_name", "closed_at", "outcome", "injury", "note", "history"),
        ]


class TraceSerializer(serializers.Serializer[Any]):
    offset_s = serializers.ListField(child=serializers.FloatField())
    x_g = serializers.ListField(child=serializers.FloatField())
    y_g = serializers.ListField(child=serializers.FloatField())
    z_g = serializers.ListField(child=serializers.FloatField())


class EvidenceSerializer(serializers.ModelSerializer[Evidence]):
    trace = TraceSerializer()

    class Meta:
        model = Evidence
        fields = [
            "detector",
            "detector_version",
            "placement",
            "rate_hz",
            "score",
            "peak_g",
            "trace",
        ]


class VerdictSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(Outcome.choices)
    injury = serializers.ChoiceField(Injury.choices, required=False)
    note = serializers.CharField(required=False, allow_blank=True, max_length=triage.NOTE_LENGTH)

    def validate_outcome(self, outcome: str) -> str:
        fitting = self.context["alert"].outcomes
        if outcome not in fitting:
            raise serializers.ValidationError(f"This alert closes as: {', '.join(fitting)}.")
        return outcome

    def validate(self, attrs: dict[str, str]) -> dict[str, str]:
        return triage.checked_verdict(**attrs)


class MissedFallSerializer(serializers.Serializer[Any]):
    wearer = FacilityRelation(queryset=Wearer.objects.all())
    occurred_at = MomentField()
    injury = serializers.ChoiceField(Injury.choices)
    note = serializers.CharField(required=False, allow_blank=True, max_length=triage.NOTE_LENGTH)
    is_another_fall = serializers.BooleanField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        MissedFall(**attrs).check()
        return attrs


class AlertFilter(WearerFilter):
    state = serializers.ChoiceField(Alert.State.choices, required=False)
    kind = serializers.ChoiceField(Alert.Kind.choices, required=False)


_STEP = {200: AlertSerializer, **refusals(409)}


@extend_schema_view(list=extend_schema(parameters=[AlertFilter]))
class AlertViewSet(ReadViewSet):
    """Alerts, the latest first."""

    queryset = triage.with_people(Alert.objects.prefetch_related("history__user"))
    serializer_class = AlertSerializer
    filters = AlertFilter
    read_permission = Permission.VIEW_ALERTS
    write_permission = Permission.TRIAGE_ALERTS
    throttle_classes = []  # seeing an alert and taking it must never wait

    @extend_schema(responses=EvidenceSerializer)
    @action(detail=True)
    def evidence(self, request: Request, pk: object) -> Response:
        """The detector's score, and the acceleration around the impact."""
        evidence = get_object_or_404(Evidence, alert=self.get_object())
        return Response(EvidenceSerializer(evidence).data)

    @extend_schema(request=None, responses=_STEP)
    @action(detail=True, methods=["post"])
    def take(self, request: Request, pk: object) -> Response:
        """Take an open alert. Answers 409 if someone else has it."""
        return self._attempt(triage.take)

    @extend_schema(request=None, responses=_STEP)
    @action(detail=True, methods=["post"], url_path="hand-back")
    def hand_back(self, request: Request, pk: object) -> Response:
        """Make a taken alert open again."""
        return self._attempt(triage.hand_back)

    @extend_schema(request=VerdictSerializer, responses=_STEP)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: object) -> Response:
        """Close an alert. Answers 409 if it is closed already."""
        return self._attempt(triage.close, with_verdict=True)

    @extend_schema(request=VerdictSerializer, responses=_STEP)
    @action(detail=True, methods=["post"])
    def amend(self, request: Request, pk: object) -> Response:
        """Replace the outcome, injury and note of a closed alert. The history keeps the old."""
        return self._attempt(triage.amend, with_verdict=True)

    @extend_schema(request=MissedFallSerializer, responses={201: AlertSerializer})
    @action(detail=False, methods=["post"])
    def missed(self, request: Request) -> Response:
        """Record a fall that raised no alert."""
        body = MissedFallSerializer(data=request.data, context={"request": request})
        with self.access.facility.locked():
            body.is_valid(raise_exception=True)
            alert = MissedFall(**body.validated_data).record(self.access.user)
        return Response(self.get_serializer(alert).data, status=201)

    def _attempt(self, step: Callable[..., None], with_verdict: bool = False) -> Response:
        alert, verdict = self.get_object(), {}
        if with_verdict:
            body = VerdictSerializer(data=self.request.data, context={"alert": alert})
            body.is_valid(raise_exception=True)
            verdict = body.validated_data
        try:
            step(alert, self.access.user, **verdict)
        except triage.TooLate as conflict:
            raise Conflict(str(conflict)) from None
        return Response(self.get_serializer(alert).data)
