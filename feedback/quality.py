"""How good the alerts have been, by the nurses' verdicts."""

from collections import defaultdict
from dataclasses import dataclass, fields
from datetime import date, datetime, time, timedelta
from uuid import UUID

from django.db.models import Count, Sum

from alerts.missed import still_missed
from alerts.models import Alert, Outcome
from analytics.models import ActivityDay
from motion.activity import SLOT_S
from residents.models import Facility, Wearer

_COUNTED_AS: dict[str, str] = {
    Outcome.FALSE_ALARM: "false_alarms",
    Outcome.FALL: "falls",
    Outcome.NEAR_FALL: "near_falls",
    "": "not_judged",
}


@dataclass
class Quality:
    """A day counts if the band recorded acceleration or was heard live: else it can raise none."""

    days: int = 0
    watched_s: int = 0
    false_alarms: int = 0
    falls: int = 0
    near_falls: int = 0
    not_judged: int = 0
    missed: int = 0

    @property
    def real(self) -> int:
        return self.falls + self.near_falls

    @property
    def judged(self) -> int:
        return self.real + self.false_alarms

    @property
    def false_alarms_per_day(self) -> float | None:
        return self.false_alarms / self.days if self.days else None

    @property
    def real_percent(self) -> float | None:
        return 100 * self.real / self.judged if self.judged else None

    def __add__(self, other: "Quality") -> "Quality":
        return Quality(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))


def quality_by_wearer(facility: Facility, first: date, last: date) -> dict[Wearer | None, Quality]:
    """Most false alarms first. None stands for bands that nobody had."""
    found: dict[UUID | None, Quality] = defaultdict(Quality)
    days = ActivityDay.objects.filter(
        facility=facility, date__range=(first, last), watched_slots__gt=0
    )
    for wearer_id, count, slots in days.values_list("wearer").annotate(
        Count("date"), Sum("watched_slots")
    ):
        found[wearer_id] = Quality(days=count, watched_s=slots * SLOT_S)
    start, end = (datetime.combine(day, time(), facility.zone) for day in (first, last))
    alerts = Alert.objects.filter(
        facility=facility, occurred_at__gte=start, occurred_at__lt=end + timedelta(days=1)
    ).order_by()
    raised = alerts.filter(kind=Alert.Kind.FALL).values_list("wearer", "outcome")
    for wearer_id, outcome, count in raised.annotate(Count("outcome")):
        setattr(found[wearer_id], _COUNTED_AS[outcome], count)
    # A fall that came to light only through the call button was missed too.
    told = alerts.filter(kind__in=[Alert.Kind.MISSED_FALL, Alert.Kind.CALL], outcome=Outcome.FALL)
    for alert in still_missed(list(told.only("kind", "wearer", "occurred_at", "raised_at"))):
        found[alert.wearer_id].missed += 1
    wearers = Wearer.objects.in_bulk(filter(None, found))
    rows = [(wearers[pk] if pk else None, quality) for pk, quality in found.items()]
    return dict(sorted(rows, key=lambda row: (-row[1].false_alarms, -row[1].missed, str(row[0]))))


def residents_total(rows: dict[Wearer | None, Quality]) -> Quality:
    """Staff are younger and quicker, and would hide how the detector does for residents."""
    own = (q for wearer, q in rows.items() if wearer and wearer.kind == Wearer.Kind.RESIDENT)
    return sum(own, Quality())
