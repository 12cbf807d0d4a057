"""The parts of a log's details that are more than one value."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analytics.clues import storable
from motion.readers import COLUMN_ROLES

_LONGEST_NAME, _LAST_COLUMN = 200, 100_000
_COLUMN = {"oneOf": [{"type": "string"}, {"type": "integer", "minimum": 1}]}


@extend_schema_field(
    {
        "type": "object",
        "description": "Each role's column, by its name or its number from 1. In a form, as JSON.",
        "properties": dict.fromkeys(COLUMN_ROLES, _COLUMN),
        "additionalProperties": False,
    }
)
class ColumnsField(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        if data == "":
            return None
        columns = super().to_internal_value(data)
        if columns is None:
            return None
        if not isinstance(columns, dict) or not all(map(_is_column, columns.values())):
            raise serializers.ValidationError(
                'Give each column by name or by number from 1, like {"x": 2, "y": 3, "z": "up"}.'
            )
        if not set(columns) <= set(COLUMN_ROLES):
            raise serializers.ValidationError(f"The roles are {', '.join(COLUMN_ROLES)}.")
        return columns or None


def _is_column(value: object) -> bool:
    if isinstance(value, str):
        return 0 < len(value) <= _LONGEST_NAME and storable(value) == value
    return type(value) is int and 1 <= value <= _LAST_COLUMN


class PreviewSerializer(serializers.Serializer[Any]):
    names = serializers.ListField(
        child=serializers.CharField(), help_text="Empty where the file has no header."
    )
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))


class RememberedDetailsSerializer(serializers.Serializer[Any]):
    rate_hz = serializers.FloatField(required=False)
    units = serializers.CharField(required=False)
    date_order = serializers.CharField(required=False)
    columns = ColumnsField(required=False)
