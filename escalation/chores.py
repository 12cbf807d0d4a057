"""Acts on the deadlines in the database. Needs no broker, and may run in two processes at once."""

import logging
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime
from uuid import UUID

from django.db import connection, transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import triage, urgency
from alerts.models import Alert
from escalation import ladder, outbox
from residents.models import Facility
from ui.templatetags.wording import duration

logger = logging.getLogger(__name__)

_MOST_ALERTS_A_PASS = 200
_REST_S = 5

# Threads start only when needed. A contact has one at most, so a hanging server holds only its own.
_pool = ThreadPoolExecutor(max_workers=32, thread_name_prefix="escalation")
_sending: dict[UUID, Future[None]] = {}
# Alerts and contacts whose handling raised an error, so that they do not fill the log.
_resting_until: dict[UUID, float] = {}


def run() -> None:
    """Called by carecenter.monitor. Starts the sends that are due, and does not wait for them."""
    for key, until in list(_resting_until.items()):
        if until <= time.monotonic():
            _resting_until.pop(key, None)
    for alert_id in _needing_a_look(timezone.now()):
        try:
            _look_at(alert_id)
        except Exception as error:
            _rest(alert_id, error)
    _start_sends(timezone.now())


def run_and_wait() -> None:
    """One pass and its sends, for when the monitor is down."""
    run()
    wait(list(_sending.values()))


def _needing_a_look(now: datetime) -> list[UUID]:
    is_behind = Q(watch=None) | ~Q(watch__state=F("state"), watch__priority=F("priority"))
    alerts = Alert.objects.filter(
        is_behind | Q(watch__due_at__lte=now),
        urgency.PAGES,
        facility__in=Facility.objects.all(),  # the index begins with it
        state__in=[Alert.State.OPEN, Alert.State.TAKEN],
    ).exclude(pk__in=list(_resting_until))
    return list(alerts.order_by("priority").values_list("pk", flat=True)[:_MOST_ALERTS_A_PASS])


@transaction.atomic
def _look_at(alert_id: UUID) -> None:
    locked = Alert.objects.select_for_update(no_key=True, skip_locked=True)
    alert, now = locked.filter(pk=alert_id).first(), timezone.now()
    if alert is None:
        return
    back_at = ladder.comes_back_at(alert)
    if back_at and alert.taken_at and back_at <= now:
        why = _("It was taken, and still not closed after %(time)s.")
        waited = duration((back_at - alert.taken_at).total_seconds())
        with suppress(triage.TooLate):
            triage.bring_back(alert, why % {"time": waited})
    else:
        ladder.follow(alert_id, now)


def _start_sends(now: datetime) -> None:
    due = outbox.unclaimed(now).filter(due_at__lte=now).values_list("contact", flat=True)
    for contact_id in set(due) - set(_resting_until):
        if contact_id not in _sending or _sending[contact_id].done():
            _sending[contact_id] = _pool.submit(_send_due, contact_id)


def _send_due(contact_id: UUID) -> None:
    try:
        outbox.send_due(contact_id)
    except Exception as error:
        _rest(contact_id, error)
    finally:
        connection.close()


def _rest(key: UUID, error: Exception) -> None:
    # Only the type: a database's own message can quote a row, and so a contact's secret.
    logger.error("Escalation failed for %s, and will try again: %s", key, type(error).__name__)
    _resting_until[key] = time.monotonic() + _REST_S
