"""Views and serializers that cannot reach beyond the caller's facility."""

import copy
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.db.models import DateTimeField, QuerySet
from django.forms import BaseForm
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from residents.access import Access, Permission
from residents.api.auth import api_access
from ui.forms import require_convertible


class Conflict(exceptions.APIException):
    status_code = 409
    default_code = "conflict"


def require_valid(form: BaseForm) -> None:
    """Refuses with a form's errors, under the keys that a serializer would use."""
    if not form.is_valid():
        raise exceptions.ValidationError(
            {
                "non_field_errors" if field == "__all__" else field: [*map(str, errors)]
                for field, errors in form.errors.items()
            }
        )


@extend_schema_field(serializers.UUIDField)
class FacilityRelation(serializers.PrimaryKeyRelatedField[Any]):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.UUIDField(), **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        everything: Any = self.queryset
        return api_access(self.context["request"]).own(everything.model)


class MomentField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        require_convertible(value)
        return super().enforce_timezone(value)


class RecordSerializer(serializers.ModelSerializer[Any]):
    # Checks with the model's own `clean`, as the pages do, and leaves the result in `record`.
    serializer_related_field = FacilityRelation
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DateTimeField: MomentField,
    }
    record: Any

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        facility = api_access(self.context["request"]).facility
        model: Any = self.Meta.model
        self.record = copy.copy(self.instance) or model(facility=facility)
        for name, value in attrs.items():
            setattr(self.record, name, value)
        self.record.clean()
        return attrs


class FacilityViewSet(viewsets.GenericViewSet[Any]):
    read_permission = Permission.USE_SITE
    lookup_value_converter = "uuid"
    # The query parameters of the list. Each one's source is a field lookup.
    filters: type[serializers.Serializer[Any]] = serializers.Serializer

    @property
    def access(self) -> Access:
        return api_access(self.request)

    def own(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.filter(facility=self.access.facility)

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return rows.none()
        rows = self.own(rows)
        if self.action == "list":
            query = self.filters(data=self.request.query_params.dict())
            query.is_valid(raise_exception=True)
            rows = rows.filter(**query.validated_data)
        return rows


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, FacilityViewSet):
    pass


class CreateViewSet(ReadViewSet):
    write_permission = Permission.ADMINISTER

    def create(self, request: Request) -> Response:
        return Response(self._write(request.data, lambda: None), status=201)

    def save(self, record: Any) -> None:
        record.save()

    def _write(self, data: Any, find: Callable[[], Any]) -> Any:
        # The body has been read by now, so a slow client cannot hold the lock.
        with self.access.facility.locked():
            instance = find()
            serializer: Any = self.get_serializer(instance, data=data, partial=bool(instance))
            serializer.is_valid(raise_exception=True)
            self.save(serializer.record)
        return self.get_serializer(serializer.record).data


class RegisterViewSet(CreateViewSet):
    def partial_update(self, request: Request, pk: object) -> Response:
        return Response(self._write(request.data, self.get_object))
