"""The check for change: each night, and again whenever a resident's days are recounted."""

import logging
from collections import defaultdict
from dataclasses import asdict
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from analytics.recordings import recordings_of
from analytics.series import series_of
from motion.comparison import (
    Days,
    Finding,
    baseline_of,
    find_changes,
    is_complete,
    recorded_differently,
)
from residents.database import computed_before_locking
from residents.medication import courses_for
from residents.models import Facility, User, Wearer
from workspace.baseline import baseline_since
from workspace.figures.periods import LOOKBACK, dose_periods
from workspace.figures.worn import hours_of_wear
from workspace.models import EARLIEST_TRUE_DAY, BaselineReset, Flag, Watch

logger = logging.getLogger(__name__)

# A long weekend is not yet a lack of data.
_RECENT_DAYS = 4
# A flat battery must not end a flag, but the data of someone who has left must.
_FORGOTTEN_DAYS = 14
_INCREASES_FROM = timedelta(days=90)
# A flag that returns this soon is the same one, and stays seen.
_SAME_FLAG_WITHIN = timedelta(days=3)
# A flag that was seen comes back once activity has moved this much further.
_WORSE_FACTOR = 0.7


def watched(facility: Facility) -> QuerySet[Wearer]:
    return Wearer.objects.filter(facility=facility, kind=Wearer.Kind.RESIDENT, archived=False)


def due(facility: Facility) -> QuerySet[Wearer]:
    fresh = Watch.objects.filter(checked_on=facility.today(), is_outdated=False)
    return watched(facility).exclude(pk__in=fresh.values("wearer"))


def check_due(facility: Facility, most: int | None = None) -> None:
    left = Flag.objects.filter(facility=facility, ended_on=None).exclude(
        wearer__in=watched(facility)
    )
    left.update(ended_on=facility.today())
    for wearer in due(facility)[:most]:
        wearer.facility = facility
        try:
            check(wearer)
        except Exception:
            # They stay listed as not checked, and must not keep the others from their turn.
            logger.exception("The check for change failed for wearer %s.", wearer.pk)


def check_again(wearer: Wearer, first: date = date.min, **signal: object) -> None:
    # The check reads whole days, so a live count every 5 minutes need not repeat it.
    if first < wearer.facility.today():
        Watch.objects.filter(wearer=wearer).update(is_outdated=True)


def check(wearer: Wearer) -> None:
    compute, inputs = partial(_examine, wearer), partial(_inputs, wearer)
    with computed_before_locking(compute, inputs, wearer.facility.locked) as (found, watch):
        today = watch.checked_on
        holding = [_flag(wearer, finding, evidence, today).pk for finding, evidence in found]
        wearer.flags.filter(ended_on=None).exclude(pk__in=holding).update(ended_on=today)
        watch.save()


def reset_baseline(reset: BaselineReset, user: User) -> None:
    reset.set_by = user
    with reset.facility.locked():
        reset.save()
        check_again(reset.wearer)
    if watched(reset.facility).contains(reset.wearer):
        check(reset.wearer)


def _inputs(wearer: Wearer) -> object:
    # A recount replaces the month's row.
    months = set(wearer.months.values_list("pk", flat=True))
    return wearer.facility.today(), baseline_since(wearer), months


def _examine(wearer: Wearer) -> tuple[list[tuple[Finding, dict[str, Any]]], Watch]:
    """Each finding with the evidence for its flag, and the unsaved record of this check."""
    today, since = wearer.facility.today(), baseline_since(wearer)
    series = series_of(wearer, EARLIEST_TRUE_DAY, today - timedelta(days=1))
    days = hours_of_wear(wearer, series)
    latest = days.date_of(-1) if len(days) else None
    findings, increases = [], _increases(wearer, today)
    if latest and (today - latest).days <= _FORGOTTEN_DAYS:
        findings = find_changes(
            days, latest + timedelta(days=1), baseline_since=since, dose_increases=[*increases]
        )
    found = []
    for finding in findings:
        evidence = asdict(finding)
        evidence["increases"] = increases[finding.increased_on] if finding.increased_on else []
        evidence["unlike_recordings"] = _unlike_recordings(wearer, finding)
        found.append((finding, evidence))
    return found, Watch(wearer=wearer, state=_state(days, since, today), checked_on=today)


def mark_seen(flag: Flag, user: User, note: str) -> bool:
    """False if someone else was first."""
    unseen = Flag.objects.filter(pk=flag.pk, seen_at=None)
    seen = {"seen_by": user, "seen_at": timezone.now(), "seen_at_percent": flag.percent}
    return bool(unseen.update(note=note, **seen))


def _state(days: Days, since: date | None, today: date) -> str:
    if not len(days.between(today - timedelta(days=_RECENT_DAYS), today).counted()):
        return Watch.State.NO_DATA
    return Watch.State.WATCHED if is_complete(baseline_of(days, since)) else Watch.State.NO_BASELINE


def _increases(wearer: Wearer, today: date) -> dict[date, list[dict[str, Any]]]:
    """The start of a drug is an increase too."""
    first, found = today - _INCREASES_FROM, defaultdict(list)
    courses = courses_for([wearer], first - LOOKBACK, today)[wearer.pk]
    for course in courses:
        for old, new in pairwise(dose_periods(course, courses, first, today)):
            if new.dose > old.dose:
                doses = {"before": old.dose, "after": new.dose}
                found[new.first].append({"drug": course.drug, "unit": course.unit, **doses})
    return dict(sorted(found.items()))


def _flag(wearer: Wearer, finding: Finding, evidence: dict[str, Any], today: date) -> Flag:
    same = wearer.flags.filter(change=finding.change)
    flag = same.filter(ended_on=None).first()
    flag = flag or same.filter(ended_on__gte=today - _SAME_FLAG_WITHIN).first()
    if flag and flag.seen_at and _is_news(flag, finding):
        same.filter(ended_on=None).update(ended_on=today)
        flag = None
    if flag is None:
        return wearer.flags.create(facility=wearer.facility, raised_on=today, **evidence)
    # An update of these fields alone, since a clinician may be marking it as seen.
    same.filter(pk=flag.pk).update(ended_on=None, **evidence)
    return flag


def _unlike_recordings(wearer: Wearer, finding: Finding) -> list[list[list[object]]]:
    if not (finding.reference_first and finding.reference_last):
        return []
    recordings = recordings_of(wearer, finding.reference_first, finding.last)
    spans = (finding.reference_first, finding.reference_last), (finding.first, finding.last)
    mixes = [recordings.between(*span).mix() for span in spans]
    if not recorded_differently(*mixes):
        return []
    return [[[way.placement, way.rate_hz, slots] for way, slots in mix.items()] for mix in mixes]


def _is_news(seen: Flag, finding: Finding) -> bool:
    if finding.increased_on != seen.increased_on:
        return True
    if seen.change == Flag.Change.BAND_STILL:
        return seen.ended_on is not None
    then, now = seen.seen_at_percent or 0, finding.percent or 0
    return (
        now * _WORSE_FACTOR > then
        if seen.change == Flag.Change.HIGHER
        else now < then * _WORSE_FACTOR
    )
