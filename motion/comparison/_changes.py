"""What a clinician should look at today."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from motion.comparison._baseline import baseline_of, is_complete
from motion.comparison._days import Days
from motion.comparison._periods import compare


class Change(StrEnum):
    LOWER = "lower"
    HIGHER = "higher"
    DROP_AFTER_INCREASE = "drop_after_increase"
    BAND_STILL = "band_still"


@dataclass(frozen=True)
class Finding:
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


def find_changes(
    days: Days,
    today: date,
    *,
    baseline_since: date | None = None,
    dose_increases: Sequence[date] = (),
) -> list[Finding]:
    """What holds on the night before `today`, from the days before it."""
    past = days.between(date.min, today - timedelta(days=1))
    baseline = baseline_of(past, baseline_since)
    if not is_complete(baseline):
        return []
    begin, end = (date.fromordinal(int(n)) for n in baseline.ordinals[[0, -1]])
    recent = past.between(max(end + timedelta(days=1), today - timedelta(days=5)), today).counted()
    result = compare(baseline, recent)
    usual, now = result.before_percent, result.after_percent
    if len(recent) < 3 or usual is None or now is None or 0.7 * usual <= now <= usual / 0.7:
        return []
    first, last = (date.fromordinal(int(n)) for n in recent.ordinals[[0, -1]])
    change = Change.LOWER if now < usual else Change.HIGHER
    return [Finding(change, first, last, len(recent), now, begin, end, len(baseline), usual)]
