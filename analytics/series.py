"""Many wearers' days as arrays, read in one query from their packed months."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any
from uuid import UUID

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast
from numpy.typing import NDArray

from analytics.bins import Flags, Floats, Ints, hour_sums, values_of
from analytics.models import ActivityDay, ActivityMonth
from motion.activity import BIN_SLOTS
from motion.comparison import Days
from residents.models import Wearer

DAY = "day"
SCHEDULED_PARTS = ("class", "nap", "night")
PARTS = (DAY, *SCHEDULED_PARTS)

# Stored, so fixed. Movement is in 150ths of a slot.
_DAILY = np.dtype(
    [
        ("ordinal", "<i4"),
        ("observed", "<u2", len(PARTS)),
        ("movement", "<u4", len(PARTS)),
        ("values", "<u2"),
        ("resting", "<u2"),
    ]
)
_HOURLY = np.dtype([("observed", "<u2", 24), ("off", "<u2", 24), ("movement", "<u4", 24)])


@dataclass(frozen=True)
class Series:
    """A wearer's days with data, in order. A `part` is one of PARTS."""

    _daily: NDArray[Any]
    _hourly: NDArray[Any] | None

    def __len__(self) -> int:
        return len(self._daily)

    @cached_property
    def ordinals(self) -> Ints:
        return self._daily["ordinal"].astype(np.int64)

    def observed_slots(self, part: str = DAY) -> Floats:
        return self._daily["observed"][:, PARTS.index(part)].astype(np.float64)

    def percent(self, part: str = DAY) -> Floats:
        """NaN where nothing was observed."""
        observed = self.observed_slots(part)
        observed[observed == 0] = np.nan
        movement: Floats = self._daily["movement"][:, PARTS.index(part)] * 100.0
        return movement / (BIN_SLOTS * observed)

    @property
    def rest(self) -> tuple[Ints, Ints]:
        """Each day's 5-minute values outside the nap, and how many are in the zero zone."""
        return self._daily["values"].astype(np.int64), self._daily["resting"].astype(np.int64)

    @cached_property
    def days(self) -> Days:
        """By hour. Only for a series that was read with `hourly`."""
        return Days(
            ordinals=self.ordinals,
            observed_slots=self._hours("observed").astype(np.float64),
            movement_slots=self._hours("movement") / BIN_SLOTS,
            off_wrist_slots=self._hours("off").astype(np.float64),
        )

    @property
    def hour_totals(self) -> tuple[Floats, Floats]:
        """Observed and movement slots in each hour of the clock, over all the days."""
        observed, movement = (
            self._hours(name).sum(axis=0, dtype=np.float64) for name in ("observed", "movement")
        )
        return observed, movement / BIN_SLOTS

    def between(self, first: date, last: date) -> "Series":
        low, high = self.ordinals.searchsorted([first.toordinal(), last.toordinal() + 1])
        return self.where(slice(low, high))

    def where(self, chosen: Flags | slice) -> "Series":
        return Series(self._daily[chosen], None if self._hourly is None else self._hourly[chosen])

    def _hours(self, name: str) -> NDArray[Any]:
        if self._hourly is None:
            raise ValueError("This series was read without its hours.")
        return self._hourly[name]


def series_for(
    wearers: Iterable[Wearer], first: date, last: date, *, hourly: bool = False
) -> dict[UUID, Series]:
    packed: dict[UUID, list[Any]] = {wearer.pk: [] for wearer in wearers}
    months = ActivityMonth.objects.filter(
        wearer__in=list(packed), first__range=(first.replace(day=1), last)
    ).order_by("wearer_id", "first")
    # As text, to make one UUID for each wearer and not for each month.
    blobs = ["daily", "hourly"] if hourly else ["daily"]
    found = months.values_list(Cast("wearer", TextField()), *blobs)
    for wearer, rows in groupby(found, itemgetter(0)):
        packed[UUID(wearer)] = list(rows)
    return {
        pk: Series(
            np.frombuffer(b"".join(row[1] for row in rows), _DAILY),
            np.frombuffer(b"".join(row[2] for row in rows), _HOURLY) if hourly else None,
        ).between(first, last)
        for pk, rows in packed.items()
    }


def series_of(wearer: Wearer, first: date = date.min, last: date = date.max) -> Series:
    return series_for([wearer], first, last, hourly=True)[wearer.pk]


def pack_month(
    wearer: Wearer, first: date, days: list[ActivityDay], nap: list[tuple[int, int]]
) -> ActivityMonth:
    daily = np.array([_daily_record(day, nap) for day in days], _DAILY)
    hourly = np.array([tuple(hour_sums(day.bins)) for day in days], _HOURLY)
    return ActivityMonth(
        wearer=wearer,
        first=first,
        daily=daily.tobytes(),
        hourly=hourly.tobytes(),
        recordings=b"".join(day.recordings for day in days),
    )


def _daily_record(day: ActivityDay, nap: list[tuple[int, int]]) -> tuple[object, ...]:
    tallies: list[Any] = [day, *map(day.tally, SCHEDULED_PARTS)]
    values = values_of([(day.date, day.bins)]).outside(nap)
    return (
        day.date.toordinal(),
        [tally.observed_slots for tally in tallies],
        [round(tally.movement_slots * BIN_SLOTS) for tally in tallies],
        len(values.percent),
        values.resting,
    )
