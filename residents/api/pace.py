"""The limit on a user's requests. Each web process counts for itself, and so needs no service."""

import math
import threading
from time import monotonic
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework import exceptions, throttling

if TYPE_CHECKING:
    from rest_framework.request import Request
    from rest_framework.views import APIView

_MINUTE_S = 60
# When each user's allowance will be whole again. Only real users get here, so it stays small.
_whole_at: dict[object, float] = {}
_lock = threading.Lock()


class Pace(throttling.BaseThrottle):
    """A minute's requests may come at once, and the allowance then refills evenly.

    A view by which a fall or call arrives, or is answered, leaves it out of `throttle_classes`.
    """

    def allow_request(self, request: "Request", view: "APIView") -> bool:
        per_minute = settings.CARECENTER_API_REQUESTS_PER_MINUTE
        if per_minute and (wait_s := _spend(request.user.pk, _MINUTE_S / per_minute)):
            problem = _("A user may make %d requests a minute.") % per_minute
            raise exceptions.Throttled(wait_s, problem)
        return True


def _spend(user: object, cost_s: float) -> int:
    """The whole seconds to wait, or 0. A refused request costs nothing."""
    with _lock:
        now = monotonic()
        owed_s = max(_whole_at.get(user, now) - now, 0) + cost_s
        if (excess_s := round(owed_s - _MINUTE_S, 6)) > 0:
            return math.ceil(excess_s)
        _whole_at[user] = now + owed_s
        return 0
