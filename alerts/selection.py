"""What the pages read: which of a long queue's alerts to show, and which faults are over."""

from collections.abc import Sequence

from django.db.models import Count, Max, Q, QuerySet

from alerts import urgency
from alerts.models import Alert
from residents.models import User

_FIRST, _LATEST = 100, 20


def waiting(queue: QuerySet[Alert]) -> QuerySet[Alert]:
    """Those that ring."""
    return queue.filter(urgency.RINGS, state=Alert.State.OPEN)


def note_working_since(alerts: Sequence[Alert]) -> None:
    """Set `working_since` on each fault whose equipment is all back. See silence.ledger."""
    # That the site was down stays true, and so does what its alert asks for.
    faults = Alert.objects.filter(pk__in=[alert.pk for alert in alerts if alert.is_fault])
    faults = faults.exclude(faults__kind="site_down")
    is_failing = Q(faults__well_since=None) & (
        Q(faults__ended_at=None) | Q(closed_at__isnull=False)
    )
    rows = faults.annotate(
        since=Max("faults__well_since"), failing=Count("faults", filter=is_failing)
    )
    since = dict(rows.filter(failing=0).values_list("pk", "since"))
    for alert in alerts:
        vars(alert)["working_since"] = since.get(alert.pk)


def shown(queue: QuerySet[Alert], user: User) -> list[Alert]:
    """In the queue's order: its first hundred, the latest that ring, and all that `user` holds."""
    first = list(queue[: _FIRST + 1])
    if len(first) <= _FIRST:
        return first
    latest = waiting(queue).order_by("-raised_at").values_list("pk", flat=True)
    # Falls are counted apart, so that no flood of calls can push one out.
    ids = [*latest[:_LATEST], *latest.filter(kind=Alert.Kind.FALL)[:_LATEST]]
    ids += [alert.pk for alert in first[:_FIRST]]
    return list(queue.filter(Q(pk__in=ids) | Q(taken_by=user)))


def newer_than_first(alerts: Sequence[Alert]) -> Alert | None:
    """Of those that ring and came after the queue's first: the latest fall, or else the latest."""
    newer = [
        alert
        for alert in alerts[1:]
        if alert.state == Alert.State.OPEN
        and urgency.rings(alert)
        and alert.raised_at > alerts[0].raised_at
    ]
    return max(newer, key=lambda a: (a.kind == Alert.Kind.FALL, a.raised_at), default=None)
