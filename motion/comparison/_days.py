"""One person's activity by local day and clock hour."""

from dataclasses import dataclass
from datetime import date, tzinfo

import numpy as np

from motion._signals import Flags, Floats, Ints
from motion.activity import (
    SLOT_S,
    Timeline,
    clock_minutes,
    day_bounds,
    flat_stretches,
    local_dates,
)

HOUR_SLOTS = 3600 // SLOT_S
# The least wear for a day to count, and the fewest such days for an interval.
LEAST_DAY_S = 3600
LEAST_DAYS = 5


@dataclass(frozen=True)
class Days:
    """Local days in ascending order. A day without data may be absent or all zero.

    `ordinals` holds `date.toordinal()`, and the others are [days, 24] by local clock hour.
    Time off the wrist is in `off_wrist_slots` alone. `known_worn` marks the hours in which a
    clinician says that the band was worn: however still, they are never taken for a table.
    """

    ordinals: Ints
    observed_slots: Floats
    movement_slots: Floats
    off_wrist_slots: Floats
    known_worn: Flags | None = None

    def between(self, first: date, last: date) -> "Days":
        """Both dates are included."""
        low, high = self.ordinals.searchsorted([first.toordinal(), last.toordinal() + 1])
        return self.take(slice(low, high))

    def take(self, rows: Flags | Ints | slice) -> "Days":
        return Days(
            self.ordinals[rows],
            self.observed_slots[rows],
            self.movement_slots[rows],
            self.off_wrist_slots[rows],
            None if self.known_worn is None else self.known_worn[rows],
        )

    def counted(self) -> "Days":
        """The days with enough wear to count."""
        return self.take(self.observed_slots.sum(axis=1) * SLOT_S >= LEAST_DAY_S)

    def date_of(self, row: int) -> date:
        return date.fromordinal(int(self.ordinals[row]))

    def __len__(self) -> int:
        return len(self.ordinals)


def days_of(timeline: Timeline, zone: tzinfo) -> Days:
    """The timeline's days, less its flat stretches. The timeline is not changed."""
    worn = Timeline()
    worn.merge(timeline, *timeline.span())
    for stretch in flat_stretches(timeline):
        worn.clear(*stretch)
    dates = local_dates(timeline, zone)
    recorded, _ = _by_hour(timeline, dates, zone)
    observed, movement = _by_hour(worn, dates, zone)
    ordinals = np.array([day.toordinal() for day in dates], dtype=np.int64)
    return Days(ordinals, observed, movement, recorded - observed)


def _by_hour(timeline: Timeline, dates: list[date], zone: tzinfo) -> tuple[Floats, Floats]:
    observed, movement = np.zeros((2, len(dates), 24))
    for row, day in enumerate(dates):
        hours = clock_minutes(day, zone) // 60
        bins = timeline.binned(*day_bounds(day, zone))
        observed[row], movement[row] = (np.bincount(hours, slots, 24) for slots in bins)
    return observed, movement


def share(part: Floats, whole: Floats) -> Floats:
    """`part` over `whole`, and zero where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)
