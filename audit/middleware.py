from collections.abc import Callable
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponseBase

from audit import backlog, reach
from audit.trail import Kind, entry_for
from residents.access import Access, access_of

# These may quote a record: "this band was with ...".
_REFUSALS_THAT_TELL = (400, 409)


class AuditMiddleware:
    """Puts on the trail each request by a user that shows or changes a wearer's record."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with reach.following(request) as found, connection.execute_wrapper(found.watch_sql):
            response = self.get_response(request)
        kind, clues = _what_happened(found, response)
        if clues and not found.is_noted and (access := _who(request)):
            entry = entry_for(request, access.facility, access.user, kind)
            if kind == Kind.EXPORTED:
                backlog.write(entry, clues)  # no file leaves without its entry
            else:
                backlog.add(entry, clues)
        # Run once the answer is sent. `request_finished` comes after the connection is closed.
        vars(response)["_resource_closers"].append(backlog.write_waiting)
        return response

    def process_view(self, request: HttpRequest, view: Any, args: Any, route: Any) -> None:
        if found := reach.current.get():
            found.named_ids = tuple(route.values())


def _what_happened(found: reach.Reach, response: HttpResponseBase) -> tuple[Kind, reach.Clues]:
    status = response.status_code
    if status == 200 and response.get("Content-Disposition", "").startswith("attachment"):
        return Kind.EXPORTED, found.shown
    is_refused = 400 <= status < 500
    if found.request.method not in ("GET", "HEAD") and found.changed and not is_refused:
        return Kind.CHANGED, found.changed
    has_content = status in (200, 201, 202, *_REFUSALS_THAT_TELL)
    return Kind.VIEWED, found.shown if has_content else set()


def _who(request: HttpRequest) -> Access | None:
    """None for a device, even on a phone where someone is also signed in."""
    credential = getattr(request, "auth", None)
    if credential is None:
        return access_of(request)
    return credential if isinstance(credential, Access) else None
