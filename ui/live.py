"""Pages with a part that keeps itself up to date by polling. See static/ui/live.js."""

import hashlib
import re
from collections.abc import Callable, Mapping

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

# The token is masked afresh at each rendering, which is no change to the content.
_CSRF_INPUT = re.compile(r'name="csrfmiddlewaretoken" value="\w+"')


def render_live(
    request: HttpRequest, page: str, part: str, context: Mapping[str, object]
) -> HttpResponse:
    """The whole `page`, which includes ui/_live.html, or for a poll only `part`.

    A part that has not changed is not sent, so that polling does not disturb a tap or the focus.
    """
    html = render_to_string(part, dict(context), request)
    version = hashlib.sha256(_CSRF_INPUT.sub("", html).encode()).hexdigest()[:16]
    if not is_poll(request):
        return render(request, page, {**context, "live_html": html, "live_version": version})
    return answer_poll(request, version, lambda: html)


def answer_poll(request: HttpRequest, version: str, draw: Callable[[], str]) -> HttpResponse:
    unchanged = request.headers.get("Live-Version") == version
    response = HttpResponse(status=204) if unchanged else HttpResponse(draw())
    response["Live-Version"] = version
    return response


def is_poll(request: HttpRequest) -> bool:
    return request.headers.get("HX-Request") == "true"
