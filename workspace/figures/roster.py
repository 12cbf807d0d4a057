"""Everyone's recent activity and today's medication."""

from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from django.db.models import OuterRef, QuerySet, Subquery

from analytics.models import ActivityDay
from analytics.series import Series
from residents.medication import courses_for
from residents.models import Wearer
from workspace.figures import numbers
from workspace.figures.periods import ordered_words

TREND_DAYS = 28
_RECENT = timedelta(days=6)


@dataclass(frozen=True)
class RosterRow:
    wearer: UUID
    name: str
    kind: str
    group: str
    room: str
    archived: bool
    last_7_days_percent: float | None
    last_7_days_hours: float
    latest_data: date | None
    ordered_today: list[str]


def with_latest_data(wearers: QuerySet[Wearer]) -> QuerySet[Wearer]:
    days = ActivityDay.objects.filter(wearer=OuterRef("pk"), observed_slots__gt=0)
    latest = Subquery(days.order_by("-date").values("date")[:1])
    return wearers.select_related("room").annotate(latest_data=latest)


def roster_of(wearers: list[Wearer], series: dict[UUID, Series], today: date) -> list[RosterRow]:
    """`wearers` come from `with_latest_data`."""
    courses = courses_for(wearers, today, today)
    rows = []
    for wearer in wearers:
        recent = series[wearer.pk].between(today - _RECENT, today)
        recent = recent.where(recent.observed_slots() > 0)
        observed = recent.observed_slots()
        percent = float(recent.percent() @ observed / observed.sum()) if len(recent) else None
        rows.append(
            RosterRow(
                *(wearer.pk, str(wearer), wearer.kind, wearer.group, str(wearer.room or "")),
                archived=wearer.archived,
                last_7_days_percent=percent,
                last_7_days_hours=numbers.hours(observed.sum()),
                latest_data=vars(wearer)["latest_data"],
                ordered_today=[
                    f"{c.drug} {ordered_words(c, today)}"
                    for c in courses[wearer.pk]
                    if c.runs_within(today, today)
                ],
            )
        )
    return rows
