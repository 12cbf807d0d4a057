"""What every nurse's page asks twice a second. See static/escalation/bell.js."""

import hashlib

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import ngettext

from alerts import triage
from alerts.models import Alert
from escalation.models import Policy
from escalation.wording import headline, whereabouts
from residents.access import Access, Permission, requires
from signin.idle import is_locked

_MOST_NOTIFICATIONS = 5


@requires(Permission.TRIAGE_ALERTS)
def bell(request: HttpRequest, access: Access) -> HttpResponse:
    """204 while the queue is as `version` says, which takes one query."""
    facility_id = str(access.facility.pk)
    if request.GET.get("facility", facility_id) != facility_id:
        return HttpResponse(status=409)  # another tab switched facility
    # Items for review can be many, and can wait for the queue's own poll.
    queue = triage.queue_of(access.facility).filter(priority__lt=Alert.Priority.REVIEW)
    rows = queue.order_by("id").values_list("id", "state", "priority", "room", "wearer")
    version = hashlib.sha256(repr(list(rows)).encode()).hexdigest()[:16]
    if request.GET.get("version") == version:
        return HttpResponse(status=204, headers={"Bell-Version": version})
    waiting = list(queue.filter(state=Alert.State.OPEN, priority__lte=Alert.Priority.SOON))
    with_names = bool(waiting) and not is_locked(request) and Policy.of(access.facility).with_names
    # The latest, so that a new alert is announced however many are waiting already.
    latest = sorted(waiting, key=lambda alert: alert.raised_at)[-_MOST_NOTIFICATIONS:]
    answer = {
        "count": len(waiting),
        "summary": _summary(waiting) if waiting else "",
        "take": reverse("take-alert", args=[waiting[0].pk]) if waiting else "",
        "notifications": [
            {
                "tag": f"{alert.pk}:{alert.priority}",
                "title": headline(alert),
                "body": whereabouts(alert, with_names),
                "url": reverse("alert", args=[alert.pk]),
            }
            for alert in latest
        ],
    }
    return JsonResponse(answer, headers={"Bell-Version": version})


def _summary(waiting: list[Alert]) -> str:
    first = waiting[0]
    return ngettext(
        "%(count)s alert needs a nurse. %(what)s, %(where)s",
        "%(count)s alerts need a nurse. %(what)s, %(where)s",
        len(waiting),
    ) % {"count": len(waiting), "what": headline(first), "where": first.where}
