"""What every route does alike: reading JSON, and answering and refusing in JSON."""

import json
from typing import TYPE_CHECKING, Any

from django.core.exceptions import TooManyFieldsSent, TooManyFilesSent
from django.http import UnreadablePostError
from django.utils.translation import gettext as _
from rest_framework import exceptions, negotiation, parsers

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.response import Response

_DEEPEST = 32


class TooLarge(exceptions.APIException):
    status_code = 413
    default_code = "too_large"


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            data = super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise _too_deep() from None
        # What can just be parsed may still be too deep to quote in an error.
        level = [data]
        for _depth in range(_DEEPEST):
            level = [inner for outer in level for inner in _members(outer)]
        if level:
            raise _too_deep()
        return data


def lenient_json(body: bytes) -> Any:
    """For a device, whose NaN must spoil only its own packet."""
    try:
        return json.loads(body)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise exceptions.ParseError(_("The body is not JSON: %s") % error) from None


def _members(value: Any) -> Any:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def _too_deep() -> exceptions.ParseError:
    return exceptions.ParseError(_("The JSON is nested too deeply."))


class Negotiation(negotiation.DefaultContentNegotiation):
    """A route with one form of answer gives it. Nobody loses a file, or a fall, to `Accept`."""

    def select_renderer(self, request: "Request", renderers: Any, format_suffix: Any = None) -> Any:
        if len(renderers) == 1:
            return renderers[0], renderers[0].media_type
        return super().select_renderer(request, renderers, format_suffix)


def refusal(error: Exception, context: dict[str, Any]) -> "Response | None":
    """Always an object: `detail`, or each field's errors."""
    from rest_framework.views import exception_handler  # which imports this module

    if isinstance(error, TooManyFilesSent | TooManyFieldsSent):
        error = TooLarge(_("The request has too many files or fields. Send fewer at once."))
    elif isinstance(error, UnreadablePostError):
        error = exceptions.ParseError(_("The request broke off before its end."))
    elif isinstance(error, exceptions.ValidationError) and isinstance(error.detail, list):
        error = exceptions.ValidationError({"non_field_errors": error.detail})
    return exception_handler(error, context)
