"""Everything about the shape of one person's day."""

from dataclasses import dataclass
from datetime import date

from analytics.bins import Values
from analytics.series import series_of
from residents.models import Wearer
from residents.schedule import spans_of
from workspace.figures import footprint, numbers
from workspace.figures.footprint import DayByHour, Footprint
from workspace.figures.histogram import Histogram, histogram_of
from workspace.figures.parts import ClassAndNap, PartsOfDay, class_and_nap, parts_by_day

_LEFT_OUT = {"nap": ["nap"], "nap_and_night": ["nap", "night"], "nothing": []}


@dataclass(frozen=True)
class Patterns:
    footprints: list[Footprint]
    days_by_hour: list[DayByHour]
    class_and_nap: ClassAndNap
    parts_by_day: list[PartsOfDay]
    histogram: Histogram


def patterns_of(wearer: Wearer, first: date, last: date, leave_out: str) -> tuple[Patterns, Values]:
    series, values = series_of(wearer, first, last), footprint.values_between(wearer, first, last)
    whole_days = numbers.finished(series, wearer.facility.today())
    schedule = spans_of(wearer.facility)
    spans = [span for part in _LEFT_OUT[leave_out] for span in schedule[part]]
    found = Patterns(
        footprints=[footprint.footprint_of(month) for month in footprint.by_month(values)],
        days_by_hour=footprint.days_by_hour(series),
        class_and_nap=class_and_nap(wearer, whole_days),
        parts_by_day=parts_by_day(whole_days),
        histogram=histogram_of(values.outside(spans)),
    )
    return found, values
