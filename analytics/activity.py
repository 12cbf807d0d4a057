"""Reading activity for the clinicians' pages."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from uuid import UUID

from django.db.models import Max

from analytics.models import ActivityDay
from motion.activity import Tally, moment_of
from residents.medication import Course, courses_of
from residents.models import Facility, MedicationOrder, Wearer

# A percentage from less wear than this says little about the day.
THIN_DAY_S = 3600
_DEFAULT_DAYS = 91
_RECENT_DAYS = 7
_TREND_DAYS = 28


@dataclass(frozen=True)
class History:
    """A wearer's days and medication over consecutive dates."""

    wearer: Wearer
    dates: list[date]
    days: dict[date, ActivityDay]
    courses: list[Course]

    @property
    def observed_days(self) -> list[ActivityDay]:
        return [day for d in self.dates if (day := self.days.get(d)) and day.observed_slots]

    @property
    def activity_percent(self) -> float | None:
        days = self.observed_days
        observed = sum(day.observed_slots for day in days)
        return Tally(observed, sum(day.movement_slots for day in days)).activity_percent

    @property
    def observed_s(self) -> int:
        return sum(day.observed_s for day in self.observed_days)

    @property
    def off_wrist(self) -> list[tuple[datetime, datetime]]:
        """Stretches that run over midnight are joined."""
        joined: list[list[int]] = []
        for start, stop in (s for d in sorted(self.days) for s in self.days[d].off_wrist):
            joined.append([joined.pop()[0] if joined and joined[-1][1] == start else start, stop])
        return [(moment_of(start), moment_of(stop)) for start, stop in joined]


@dataclass(frozen=True)
class Summary:
    """One row of the list of residents."""

    trend: History
    recent: History
    latest: date | None
    doses: list[tuple[Course, Decimal]]

    @property
    def bars(self) -> list[tuple[int, float]]:
        """Each well-observed day's place in the trend, and its activity."""
        first = self.trend.dates[0]
        days = [day for day in self.trend.observed_days if day.observed_s >= THIN_DAY_S]
        return [((day.date - first).days, day.activity_percent or 0) for day in days]


def default_dates(wearer: Wearer) -> tuple[date, date]:
    """Up to today; or up to the latest data, where that is long ago or dated ahead."""
    today = wearer.facility.today()
    latest = wearer.days.order_by("-date").values_list("date", flat=True).first() or today
    last = today if 0 <= (today - latest).days < _DEFAULT_DAYS / 3 else latest
    first = last - timedelta(days=_DEFAULT_DAYS - 1)
    # With little data, three empty months would squeeze it into a corner.
    earliest = wearer.days.filter(date__gte=first).values_list("date", flat=True).first() or first
    return min(earliest, last - timedelta(days=13)), last


def history_of(wearer: Wearer, first: date, last: date) -> History:
    days = wearer.days.filter(date__range=(first, last)).select_related("facility")
    return _history(wearer, first, last, days, wearer.orders.all())


def summaries_of(facility: Facility, wearers: list[Wearer]) -> list[Summary]:
    today = facility.today()
    trend_from, recent_from = (today - timedelta(days=n - 1) for n in (_TREND_DAYS, _RECENT_DAYS))
    theirs = ActivityDay.objects.filter(wearer__in=wearers, observed_slots__gt=0)
    latest = dict(theirs.order_by().values_list("wearer").annotate(Max("date")))
    days: dict[UUID, list[ActivityDay]] = defaultdict(list)
    for day in theirs.filter(date__range=(trend_from, today)):
        days[day.wearer_id].append(day)
    orders: dict[UUID, list[MedicationOrder]] = defaultdict(list)
    for order in MedicationOrder.objects.filter(wearer__in=wearers):
        orders[order.wearer_id].append(order)
    return [
        Summary(
            trend=_history(wearer, trend_from, today, days[wearer.pk], []),
            recent=_history(wearer, recent_from, today, days[wearer.pk], []),
            latest=latest.get(wearer.pk),
            doses=[(c, dose) for c in courses_of(orders[wearer.pk]) if (dose := c.dose_on(today))],
        )
        for wearer in wearers
    ]


def _history(
    wearer: Wearer,
    first: date,
    last: date,
    days: Iterable[ActivityDay],
    orders: Iterable[MedicationOrder],
) -> History:
    dates = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    courses = [course for course in courses_of(orders) if any(map(course.dose_on, dates))]
    return History(wearer, dates, {day.date: day for day in days}, courses)
