"""Medication orders, and the ways to alter them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from residents.access import Permission
from residents.api import order_serializers as bodies
from residents.api.base import Conflict, ReadViewSet
from residents.api.resources import WearerFilter
from residents.api.schema import refusals
from residents.medication import AlreadyWithdrawn, revisions
from residents.medication.orders import apply
from residents.medication.recording import Outdated
from residents.medication.review import Review
from residents.medication.revisions import Revision, Step
from residents.models import MedicationOrder

_Values = dict[str, Any]
_REVISED = {200: bodies.RevisionSerializer, **refusals(409)}


@contextmanager
def api_errors() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise serializers.ValidationError(serializers.as_serializer_error(error)) from None
    except AlreadyWithdrawn:
        raise Conflict("It has already been changed or withdrawn.") from None
    except Outdated as error:
        raise Conflict(str(error)) from None


@extend_schema_view(list=extend_schema(parameters=[WearerFilter]))
class MedicationOrderViewSet(ReadViewSet):
    """Medication orders. `dose` is the amount given each time; `end` is the last day."""

    queryset = MedicationOrder.objects.all()
    serializer_class = bodies.MedicationOrderSerializer
    filters = WearerFilter
    read_permission = Permission.VIEW_ACTIVITY
    write_permission = Permission.ORDER_MEDICATION

    @extend_schema(request=bodies.NewOrderSerializer, responses={201: bodies.NewOrderSerializer})
    def create(self, request: Request) -> Response:
        """Enter an order. `warnings` names overlaps, and units that cannot be added up."""
        review = self._revise(bodies.NewOrderSerializer, lambda v: revisions.addition(self._new(v)))
        order = self.get_serializer(review.revision.entered[0]).data
        return Response({**order, "warnings": _warnings(review)}, status=201)

    @extend_schema(
        operation_id="medication_orders_add_taper",
        request=bodies.NewTaperSerializer,
        responses={201: bodies.RevisionSerializer},
    )
    @action(detail=False, methods=["post"], url_path="taper", url_name="add-taper")
    def add_taper(self, request: Request) -> Response:
        """Enter an order for each step, each beginning when the one before ends."""
        review = self._revise(bodies.NewTaperSerializer, self._new_taper)
        return Response(_result(review), status=201)

    @extend_schema(request=bodies.TaperSerializer, responses=_REVISED)
    @action(detail=True, methods=["post"], url_path="taper")
    def taper(self, request: Request, pk: object) -> Response:
        """End this order the day before `start`, and go on in steps."""
        return self._alter(bodies.TaperSerializer, _taper_from)

    @extend_schema(request=bodies.DoseChangeSerializer, responses=_REVISED)
    @action(detail=True, methods=["post"])
    def change(self, request: Request, pk: object) -> Response:
        """End this order the day before `start`, and go on with another dose."""
        return self._alter(bodies.DoseChangeSerializer, revisions.dose_change)

    @extend_schema(request=bodies.StopSerializer, responses=_REVISED)
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: object) -> Response:
        """Give this order a last day, or an earlier one."""
        return self._alter(bodies.StopSerializer, _stop)

    @extend_schema(request=bodies.CorrectionSerializer, responses=_REVISED)
    @action(detail=True, methods=["post"])
    def correct(self, request: Request, pk: object) -> Response:
        """Replace an order that was entered wrongly. Fields that are left out stay the same."""
        return self._alter(bodies.CorrectionSerializer, revisions.correction)

    @extend_schema(
        request=bodies.WithdrawalSerializer,
        responses={200: bodies.MedicationOrderSerializer, **refusals(409)},
    )
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: object) -> Response:
        """Withdraw an order that was entered wrongly. It stays in the history."""
        self._alter(bodies.WithdrawalSerializer, revisions.withdrawal)
        return Response(self.get_serializer(self.get_object()).data)

    def _new(self, values: _Values) -> MedicationOrder:
        order = MedicationOrder(facility=self.access.facility, **values)
        order.clean()
        return order

    def _new_taper(self, values: _Values) -> Revision:
        steps = _steps(values.pop("steps"))
        return revisions.taper(self._new(values), steps)

    def _alter(self, body: type[Any], revise: Callable[..., Revision]) -> Response:
        old = self.get_object()
        if old.withdrawn_at:
            raise Conflict("The order has already been withdrawn.")
        return Response(_result(self._revise(body, lambda values: revise(old, **values))))

    def _revise(self, body: type[Any], revise: Callable[[_Values], Revision]) -> Review:
        serializer = body(data=self.request.data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        values = dict(serializer.validated_data)
        confirmed, amounts = values.pop("confirm", False), values.pop("amounts", "")
        withdraw_records = values.pop("withdraw_records", False)
        with api_errors(), self.access.facility.locked():
            review = Review(revise(values))
            doubts = [concern.text for concern in review.concerns if concern.likely_mistake]
            if doubts and not confirmed:
                raise ValidationError({"confirm": [*doubts, "Send confirm if this is meant."]})
            user = self.access.user
            apply(review.revision, user, amounts=amounts, withdraw_records=withdraw_records)
        return review


def _taper_from(old: MedicationOrder, steps: list[_Values], **details: Any) -> Revision:
    like = revisions.copy_of(old, **details, end=None)
    return revisions.taper(like, _steps(steps), old)


def _steps(steps: list[_Values]) -> list[Step]:
    return [Step(**step) for step in steps]


def _stop(old: MedicationOrder, end: Any, cancel_later: bool | None) -> Revision:
    if cancel_later is None and any(order.start > end for order in revisions.later_orders(old)):
        problem = "This drug has later orders. Say whether to cancel them."
        raise ValidationError({"cancel_later": problem})
    return revisions.stop(old, end, and_later=bool(cancel_later))


def _warnings(review: Review) -> list[str]:
    return [concern.text for concern in review.concerns]


def _result(review: Review) -> Any:
    result = {"orders": review.revision.orders, "warnings": _warnings(review)}
    return bodies.RevisionSerializer(result).data
