"""The site's own faults. The monitor watches the worker, and the worker the monitor."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from alerts.models import Alert, Heartbeat
from alerts.watchdog import MONITOR, WORKER
from devices.models import Receiver
from silence.findings import Finding, State
from silence.ledger import Ledger
from silence.models import Fault, Watch
from silence.receivers import is_posting
from ui.templatetags.wording import when

_NOTED_EVERY, _A_BREAK = timedelta(seconds=10), timedelta(seconds=30)
_RUNNING, _STALLED = timedelta(seconds=30), timedelta(seconds=90)
# Less is a restart, which the receivers' spools bridge.
_DOWN = timedelta(minutes=2)
_TO_RECONNECT = timedelta(minutes=3)

_KINDS = {WORKER: Fault.Kind.WORKER, MONITOR: Fault.Kind.MONITOR}
_WORDS = {
    WORKER: (
        gettext_lazy("The worker"),
        gettext_lazy(
            "Uploaded logs are not being checked for falls. "
            "Ask whoever runs this site to restart it."
        ),
    ),
    MONITOR: (
        gettext_lazy("The monitor"),
        gettext_lazy(
            "Alerts may not be sent on, and rooms may be out of date. Keep the list of alerts in "
            "sight, and ask whoever runs this site to restart it."
        ),
    ),
}


@dataclass(frozen=True)
class Look:
    """One run of a service's checks."""

    since: datetime
    is_new_minute: bool
    # On the first run after a break: when it last ran before.
    broke_at: datetime | None = None


def look(service: str, now: datetime) -> Look:
    watch, _is_new = Watch.objects.get_or_create(
        service=service, defaults={"since": now, "seen_at": now}
    )
    last = watch.seen_at
    if abs(now - last) < _NOTED_EVERY:
        return Look(watch.since, is_new_minute=False)
    is_break = abs(now - last) > _A_BREAK
    since = now if is_break else watch.since
    won = Watch.objects.filter(pk=service, seen_at=last).update(since=since, seen_at=now)
    is_new_minute = now.timestamp() // 60 != last.timestamp() // 60
    return Look(since, bool(won and is_new_minute and not is_break), last if is_break else None)


def last_beat(service: str) -> datetime | None:
    return Heartbeat.objects.filter(service=service).values_list("seen_at", flat=True).first()


def check_service(ledger: Ledger, service: str, beat_at: datetime | None, since: datetime) -> None:
    """It is given time from `since`, when its watcher started, as they start together."""
    silent_since = max(beat_at or since, since)
    state = State.BAD if ledger.now - silent_since > _STALLED else State.UNSURE
    if beat_at and ledger.now - beat_at <= _RUNNING:
        state = State.WELL
    subject, reason = map(str, _WORDS[service])
    about = {"subject": subject, "reason": reason, "occurred_at": silent_since}
    draft = partial(Alert, kind=Alert.Kind.SERVICE_STALLED, **about)
    ledger.settle(_KINDS[service], {"": Finding(state, silent_since, subject, draft)})


def check_site(ledger: Ledger, receivers: Sequence[Receiver], run: Look, is_live: bool) -> None:
    """One alert for having been down, which lasts while the receivers find their way back."""
    now, stopped = ledger.now, ledger.lasting(Fault.Kind.RECEIVER_SILENT)
    are_back = all(is_posting(each, now) or str(each.pk) in stopped for each in receivers)
    state = State.WELL if are_back or now - run.since > _TO_RECONNECT else State.UNSURE
    broke_at = run.broke_at or now
    # If the worker reported the monitor, then only the monitor was down, and staff know.
    if is_live and now - broke_at > _DOWN and not ledger.lasting(Fault.Kind.MONITOR):
        state = State.BAD
    finding = Finding(state, broke_at, "", partial(_down_alert, broke_at, ledger))
    ledger.settle(Fault.Kind.SITE_DOWN, {"": finding})


def _down_alert(broke_at: datetime, ledger: Ledger) -> Alert:
    reason = _(
        "Nobody was watching from %(start)s until %(end)s. Falls and calls from that time may "
        "arrive late or not at all, so check on residents in person."
    )
    with timezone.override(ledger.facility.zone):
        reason %= {"start": when(broke_at), "end": when(ledger.now)}
    subject = str(Fault.Kind.SITE_DOWN.label)
    return Alert(kind=Alert.Kind.OUTAGE, subject=subject, reason=reason, occurred_at=broke_at)
