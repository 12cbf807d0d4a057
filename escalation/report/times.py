import math
import statistics
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from django.db.models import Min, Q
from django.utils import timezone

from alerts.models import Alert, AlertEvent
from residents.models import Facility

Group = Literal["live", "review", "fault"]
_GROUPS: list[Group] = ["live", "review", "fault"]


@dataclass(frozen=True)
class Spread:
    count: int
    median_s: float | None
    p90_s: float | None
    longest_s: float | None


@dataclass(frozen=True)
class ResponseRow:
    group: Group
    kind: str
    alerts: int
    to_take: Spread
    closed_untaken: int
    never_taken_open: int
    longest_untaken_s: float | None
    to_close: Spread
    not_closed: int
    came_back: int


@dataclass(frozen=True)
class _Waits:
    """In seconds since staff could first see the alert."""

    take_s: float | None
    close_s: float | None
    age_s: float
    came_back: bool


def spread_of(seconds: list[float]) -> Spread:
    """The 90th percentile is by nearest rank, so that it is a wait that someone really had."""
    if not seconds:
        return Spread(0, None, None, None)
    ordered, count = sorted(seconds), len(seconds)
    p90 = ordered[math.ceil(count * 9 / 10) - 1]
    return Spread(count, statistics.median(ordered), p90, ordered[-1])


def response_rows(facility: Facility, start: datetime, end: datetime) -> list[ResponseRow]:
    """Of the alerts raised in the span, but for those that never reached the staff."""
    alerts = (
        Alert.objects.filter(facility=facility, raised_at__gte=start, raised_at__lt=end)
        .exclude(kind=Alert.Kind.MISSED_FALL)
        .values("pk", "kind", "priority", "raised_at", "held_until", "closed_at", "watch__shown_at")
        # From the history, since handing back erases `taken_at`.
        .annotate(taken=_first(AlertEvent.Kind.TAKEN), back=_first(AlertEvent.Kind.CAME_BACK))
    )
    now = timezone.now()
    found: dict[tuple[Group, str], list[_Waits]] = defaultdict(list)
    for alert in alerts:
        if waits := _waits(alert, now):
            found[_group(alert), alert["kind"]].append(waits)
    keys = [(group, kind) for group in _GROUPS for kind in Alert.Kind.values]
    return [_row(*key, found[key]) for key in keys if key in found]


def _first(kind: str) -> Min:
    return Min("history__at", filter=Q(history__kind=kind))


def _group(alert: Any) -> Group:
    if alert["kind"] not in Alert.CARE_KINDS:
        return "fault"
    return "review" if alert["priority"] == Alert.Priority.REVIEW else "live"


def _waits(alert: Any, now: datetime) -> _Waits | None:
    held_until, taken, closed = alert["held_until"], alert["taken"], alert["closed_at"]
    shown = alert["watch__shown_at"] or max(alert["raised_at"], held_until or alert["raised_at"])
    if held_until and (closed or now) <= shown and not taken:
        return None

    def since(moment: datetime) -> float:
        return round(max((moment - shown).total_seconds(), 0.0), 1)

    return _Waits(taken and since(taken), closed and since(closed), since(now), bool(alert["back"]))


def _row(group: Group, kind: str, waits: list[_Waits]) -> ResponseRow:
    untaken = [each for each in waits if each.take_s is None]
    return ResponseRow(
        group=group,
        kind=kind,
        alerts=len(waits),
        to_take=spread_of([each.take_s for each in waits if each.take_s is not None]),
        closed_untaken=sum(each.close_s is not None for each in untaken),
        never_taken_open=sum(each.close_s is None for each in untaken),
        longest_untaken_s=max(
            (each.age_s if each.close_s is None else each.close_s for each in untaken), default=None
        ),
        to_close=spread_of([each.close_s for each in waits if each.close_s is not None]),
        not_closed=sum(each.close_s is None for each in waits),
        came_back=sum(each.came_back for each in waits),
    )
