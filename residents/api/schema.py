"""Makes the OpenAPI schema say what the routes do, refusals included, on either database."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

_TEXT = {"type": "string"}
_BODIES: dict[str, dict[str, Any]] = {
    "Error": {"type": "object", "properties": {"detail": _TEXT}, "required": ["detail"]},
    "Invalid": {
        "type": "object",
        "description": "`detail` if the body could not be read. Otherwise each wrong field's "
        "messages, nested as the field is, and under `non_field_errors` those of no one field.",
        "properties": {"detail": _TEXT, "non_field_errors": {"type": "array", "items": _TEXT}},
        "additionalProperties": {
            "oneOf": [{"type": "array", "items": {}}, {"type": "object"}],
        },
    },
}
_MEANINGS = {
    400: "The request is not valid. Nothing was changed.",
    401: "The token is missing, unknown or revoked, or is not for this route.",
    403: "The user's roles do not allow it.",
    404: "There is no such record in this facility, or no such page of the list.",
    409: "Someone else acted first, or the record is no longer in a state for this.",
    411: "A body of this size needs `Content-Length`.",
    413: "The request is too large.",
    415: "The body's `Content-Type` is not one of those listed.",
    429: "Too many requests. Nothing was changed.",
    503: "The site cannot serve it just now. Send it again.",
    507: "A file could not be stored. Those before it were.",
}
_RETRY_AFTER = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
# The framework takes these from the database's columns, where they promise a reader nothing.
_LIMITS = ("minimum", "maximum", "maxLength")


def refusals(*statuses: int) -> dict[int, Any]:
    """For `responses`: the refusals that only some routes give."""
    return dict.fromkeys(statuses)


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation: Any = super().get_operation(*args, **kwargs)
        if operation:
            responses = operation["responses"]
            for status in {*self._usual_refusals(operation), *map(int, responses)} & {*_MEANINGS}:
                responses[str(status)] = self._refusal(status, responses.get(str(status), {}))
            operation["responses"] = dict(sorted(responses.items()))
        return operation

    def _usual_refusals(self, operation: dict[str, Any]) -> list[int]:
        view: Any = self.view
        is_for_users = view.read_permission is not None
        parameters = operation.get("parameters", [])
        names = {each["name"] for each in parameters}
        has_body = "requestBody" in operation
        applies = {
            400: has_body or any(each["in"] == "query" for each in parameters),
            401: True,
            403: is_for_users,
            404: "{" in self.path or "page" in names,
            411: has_body,
            413: has_body,
            415: has_body and is_for_users,
            429: bool(view.get_throttles()),
            503: True,
        }
        return [status for status, does in applies.items() if does]

    def _refusal(self, status: int, stated: dict[str, Any]) -> dict[str, Any]:
        name = "Invalid" if status == 400 else "Error"
        component: Any = ResolvedComponent
        body = component(name, component.SCHEMA, _BODIES[name], name)
        self.registry.register_on_missing(body)
        schema: dict[str, Any] = body.ref
        if other := stated.get("content", {}).get("application/json"):
            schema = {"anyOf": [schema, other["schema"]]}
        headers = {"Retry-After": _RETRY_AFTER | {"required": status == 429}}
        return {
            "description": _MEANINGS[status],
            "content": {"application/json": {"schema": schema}},
            **({"headers": headers} if status in (429, 503) else {}),
        }

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        is_record = isinstance(serializer, serializers.ModelSerializer | DataclassSerializer)
        if direction == "response" and is_record:
            # A field that need not be sent is still always returned.
            schema["required"] = sorted(schema["properties"])
            for field in schema["properties"].values():
                for word in (*_LIMITS, *(["format"] if field.get("type") == "integer" else [])):
                    field.pop(word, None)
        return schema
