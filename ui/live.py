"""Parts of a page that keep themselves up to date by polling. See static/ui/live.js."""

import hashlib
import re

from django.http import HttpRequest, HttpResponse

# The token is masked afresh at each rendering, which is no change to the content.
_CSRF_INPUT = re.compile(r'name="csrfmiddlewaretoken" value="\w+"')


def live_response(request: HttpRequest, html: str) -> HttpResponse:
    """Send `html` only if it has changed, so that polling does not disturb a tap or the focus."""
    version = hashlib.sha256(_CSRF_INPUT.sub("", html).encode()).hexdigest()[:16]
    unchanged = request.headers.get("Live-Version") == version
    response = HttpResponse(status=204) if unchanged else HttpResponse(html)
    response["Live-Version"] = version
    return response


def is_poll(request: HttpRequest) -> bool:
    return request.headers.get("HX-Request") == "true"
