"""The week against which a resident's later days are held."""

from dataclasses import dataclass
from datetime import date

from analytics.series import series_of
from motion.comparison import baseline_of, is_complete
from residents.models import Wearer
from workspace.figures import numbers
from workspace.figures.worn import hours_of_wear
from workspace.models import EARLIEST_TRUE_DAY


@dataclass(frozen=True)
class Baseline:
    """`since` is where a clinician last moved it to."""

    since: date | None
    first: date | None
    last: date | None
    days: int
    activity_percent: float | None
    is_complete: bool


def baseline_since(wearer: Wearer) -> date | None:
    return wearer.baseline_resets.values_list("since", flat=True).first()


def baseline_for(wearer: Wearer) -> Baseline:
    since = baseline_since(wearer)
    week = baseline_of(hours_of_wear(wearer, series_of(wearer, since or EARLIEST_TRUE_DAY)), since)
    if not len(week):
        return Baseline(since, None, None, 0, None, is_complete=False)
    percent = 100 * week.movement_slots.sum(axis=1) / week.observed_slots.sum(axis=1)
    first, last = week.date_of(0), week.date_of(-1)
    return Baseline(since, first, last, len(week), numbers.mean(percent), is_complete(week))
