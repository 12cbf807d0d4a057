"""What a clinician should look at today."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum

import numpy as np

from motion._signals import Flags
from motion.activity import SLOT_S
from motion.comparison._baseline import baseline_of, is_complete, worn_days
from motion.comparison._days import HOUR_SLOTS, LEAST_DAYS, Days
from motion.comparison._shifts import Shift, shift_of
from motion.comparison._stillness import MOSTLY_STILL, Habit, Sifted, habit_of, sift

_DAY = timedelta(days=1)
# Friday's figures must still hold after a long weekend.
_STALE_AFTER = 4 * _DAY
# How far an increase is followed, and how far back its reference and a person's habit reach.
_LATELY = 28 * _DAY
_REFERENCE_DAYS = 14
_OFTEN_STILL, _OFTEN_STILL_DAYS = 0.25, 3
_LEAST_STILL_SLOTS = 2 * HOUR_SLOTS


class Change(StrEnum):
    LOWER = "lower"
    HIGHER = "higher"
    DROP_AFTER_INCREASE = "drop_after_increase"
    BAND_STILL = "band_still"


@dataclass(frozen=True)
class Finding:
    """The evidence is the `days` from `first` to `last`: the latest, and seven at most.

    A change may have held for longer, `since` that date. Both percentages are over the hours
    worn on those days. `still_s` is the time in the usual active hours that the band lay still.
    """

    change: Change
    first: date
    last: date
    days: int
    percent: float | None = None
    reference_first: date | None = None
    reference_last: date | None = None
    reference_days: int = 0
    reference_percent: float | None = None
    increased_on: date | None = None
    still_s: float = 0.0
    since: date | None = None


def find_changes(
    days: Days,
    today: date,
    *,
    baseline_since: date | None = None,
    dose_increases: Sequence[date] = (),
) -> list[Finding]:
    """What holds on the night before `today`, from the days before it. At most one of a kind."""
    past = days.between(date.min, today - _DAY)
    past = past.take((past.observed_slots + past.off_wrist_slots).sum(axis=1) > 0)
    if not len(past) or past.date_of(-1) < today - _STALE_AFTER:
        return []
    baseline = baseline_of(past, baseline_since)
    found = [_band_still(past, baseline, today)]
    if is_complete(baseline):
        found.append(_against(baseline, past.between(baseline.date_of(-1) + _DAY, today), today))
    recent = {day for day in dose_increases if today - _LATELY <= day < today}
    found += [_after_increase(past, day, today) for day in sorted(recent, reverse=True)]
    kinds = {finding.change: finding for finding in reversed(found) if finding}
    return [kinds[change] for change in Change if change in kinds]


def _after_increase(past: Days, increase: date, today: date) -> Finding | None:
    before = worn_days(past.between(increase - _LATELY, increase - _DAY))
    if len(before) < LEAST_DAYS:
        return None
    reference = before.take(slice(-_REFERENCE_DAYS, None))
    found = _against(reference, past.between(increase, today), today)
    if found and found.change is Change.LOWER:
        return replace(found, change=Change.DROP_AFTER_INCREASE, increased_on=increase)
    return found if found and found.change is Change.BAND_STILL else None


def _against(reference: Days, later: Days, today: date) -> Finding | None:
    """A fall must hold without any hour in which the band may have been on a table."""
    habit = habit_of([reference])
    usual, sifted = (sift(days, habit, HOUR_SLOTS) for days in (reference, later))
    if shift := _fresh(shift_of(usual.worn, sifted.mostly_worn), today):
        change = Change.LOWER if shift.is_fall else Change.HIGHER
        return _shifted(change, shift, reference, _still_s(sifted, shift.latest))
    # A fall that rests on those hours is a table or deep sedation: somebody has to look.
    shift = _fresh(shift_of(reference, _as_if_worn(later, habit).counted()), today)
    if shift and shift.is_fall and (still_s := _still_s(sifted, shift.latest)):
        is_telling = still_s / SLOT_S >= len(shift.latest) * HOUR_SLOTS / 2
        return _still(shift.latest, still_s) if is_telling else None
    return None


def _as_if_worn(days: Days, habit: Habit) -> Days:
    """Days that are mostly still are left to the check of the latest days."""
    return days.take(sift(days, habit).still_share <= MOSTLY_STILL)


def _fresh(shift: Shift | None, today: date) -> Shift | None:
    return shift if shift and shift.latest.date_of(-1) >= today - _STALE_AFTER else None


def _still_s(sifted: Sifted, days: Days) -> float:
    rows = sifted.worn.ordinals.searchsorted(days.ordinals)
    return float(sifted.still_active_slots[rows].sum()) * SLOT_S


def _shifted(change: Change, shift: Shift, reference: Days, still_s: float) -> Finding:
    return Finding(
        change,
        *_extent(shift.latest),
        shift.percent,
        *_extent(reference),
        shift.reference_percent,
        still_s=still_s,
        since=date.fromordinal(shift.since),
    )


def _still(days: Days, still_s: float) -> Finding:
    return Finding(Change.BAND_STILL, *_extent(days), still_s=still_s)


def _extent(days: Days) -> tuple[date, date, int]:
    return days.date_of(0), days.date_of(-1), len(days)


def _band_still(past: Days, baseline: Days, today: date) -> Finding | None:
    """Most of the latest day's active hours were still, or a good part of each of the last few."""
    lately = past.between(today - _LATELY, today)
    habit = habit_of([baseline if len(baseline) else lately])
    sifted = sift(lately, habit)
    rows = np.flatnonzero((sifted.active_slots > 0) & _on_usual_weekdays(sifted, baseline))
    if not len(rows) or lately.date_of(rows[-1]) < today - _STALE_AFTER:
        return None
    shares = sifted.still_share[rows]
    run = rows[np.flatnonzero(shares < _OFTEN_STILL).max(initial=-1) + 1 :][-7:]
    still_slots = float(sifted.still_active_slots[run].sum())
    is_telling = shares[-1] > MOSTLY_STILL or len(run) >= _OFTEN_STILL_DAYS
    if not is_telling or still_slots < _LEAST_STILL_SLOTS:
        return None
    return _still(lately.take(run), still_slots * SLOT_S)


def _on_usual_weekdays(lately: Sifted, baseline: Days) -> Flags:
    """A day centre's bands lie on a shelf every weekend, which is no news."""
    ordinals = lately.worn.ordinals
    if not is_complete(baseline):
        return np.ones(len(ordinals), dtype=bool)
    worn = lately.mostly_worn
    return np.isin(ordinals % 7, np.concatenate((baseline.ordinals, worn.ordinals)) % 7)
