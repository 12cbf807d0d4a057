"""What every nurse's page asks twice a second. See escalation/static/escalation/bell.js."""

import hashlib
import math
import time
from dataclasses import asdict

from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts import selection, triage, urgency
from alerts.models import Alert
from carecenter.status.warnings import QueueWarning, warnings_of
from escalation.models import Policy
from escalation.wording import headline, whereabouts
from residents.access import Access, Permission, requires
from signin.idle import is_locked

_MOST_NOTIFICATIONS = 5
# All that the answer's words depend on.
_SHOWN = ("id", "state", "priority", "room", "room_source", "current_room", "wearer", "taken_by")
# By facility, with when they were read. All its nurses' pages share one reading.
_warnings: dict[str, tuple[float, list[QueueWarning]]] = {}
_WARNINGS_KEPT_S = 1.0


@requires(Permission.TRIAGE_ALERTS)
def bell(request: HttpRequest, access: Access) -> HttpResponse:
    """204 while the queue and its warnings are as `version` says."""
    facility_id = str(access.facility.pk)
    if request.GET.get("facility", facility_id) != facility_id:
        return HttpResponse(status=409)  # another tab switched facility
    # Items for review can be many, and can wait for the queue's own poll.
    is_pressing = urgency.PAGES | Q(taken_by=access.user)
    queue = triage.queue_of(access.facility).filter(is_pressing)
    rows, known = list(queue.order_by("id").values_list(*_SHOWN)), request.GET.get("version")
    read_at, warnings = _warnings.get(facility_id, (-math.inf, []))
    # Only a 204 rests on remembered ones, so that two processes cannot make a warning flicker.
    if time.monotonic() - read_at > _WARNINGS_KEPT_S or known != _version(rows, warnings):
        warnings = warnings_of(access.facility)
        _warnings[facility_id] = (time.monotonic(), warnings)
    version = _version(rows, warnings)
    if known == version:
        return HttpResponse(status=204, headers={"Bell-Version": version})
    waiting = list(selection.waiting(queue))
    with_names = bool(waiting) and not is_locked(request) and Policy.of(access.facility).with_names
    newer = selection.newer_than_first(waiting)
    # The latest, so that a new alert is announced however many are waiting already.
    latest = sorted(waiting, key=lambda alert: alert.raised_at)[-_MOST_NOTIFICATIONS:]
    announced = dict.fromkeys([*waiting[:1], *latest, *filter(None, [newer])])
    answer = {
        "count": len(waiting),
        "summary": _summary(waiting) if waiting else "",
        "take": reverse("take-alert", args=[waiting[0].pk]) if waiting else "",
        "newer": newer and {"text": _newer(newer), "url": _url(newer)},
        "held": held_by(access),
        "warnings": [asdict(warning) for warning in warnings],
        "notifications": [_notification(alert, with_names) for alert in announced],
    }
    return JsonResponse(answer, headers={"Bell-Version": version})


def held_by(access: Access) -> list[str]:
    """What and where, with no names, for a locked screen."""
    held = triage.queue_of(access.facility).filter(taken_by=access.user)
    return [_in_short(alert) for alert in held]


def _version(*content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _in_short(alert: Alert) -> str:
    between = ". " if alert.current_room_id else ", "  # it then begins a sentence
    return between.join(filter(None, [headline(alert), whereabouts(alert, with_names=False)]))


def _newer(alert: Alert) -> str:
    """Only where to go, since it shares a phone's screen with the summary."""
    where = alert.current_room or alert.room or alert.where
    return _("Newer: %(what)s, %(where)s") % {"what": alert.get_kind_display(), "where": where}


def _url(alert: Alert) -> str:
    return reverse("alert", args=[alert.pk])


def _notification(alert: Alert, with_names: bool) -> dict[str, str]:
    return {
        # A new tag replaces the notification, so that none goes on naming the wrong room.
        "tag": f"{alert.pk}:{alert.priority}:{alert.room_id}:{alert.current_room_id}",
        "title": headline(alert),
        "body": whereabouts(alert, with_names),
        "url": _url(alert),
    }


def _summary(waiting: list[Alert]) -> str:
    return ngettext(
        "%(count)s alert needs a nurse. %(first)s",
        "%(count)s alerts need a nurse. %(first)s",
        len(waiting),
    ) % {"count": len(waiting), "first": _in_short(waiting[0])}
