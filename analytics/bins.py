"""A day's 5-minute bins, which lie on the local clock."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motion.activity import BIN_SLOTS, Timeline, clock_minutes, day_bounds

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A 5-minute value under this is rest.
ZERO_ZONE_PERCENT = 5
# Stored, so fixed. Movement is in 150ths of a slot, which is exact for a count cut in two.
_RECORD = np.dtype([("minute", "<u2"), ("observed", "u1"), ("off", "u1"), ("movement", "<u2")])


def pack_bins(worn: Timeline, off_wrist: Timeline, day: date, zone: tzinfo) -> bytes:
    bounds = day_bounds(day, zone)
    observed, movement = worn.binned(*bounds)
    records = np.zeros(len(observed), _RECORD)
    records["minute"] = clock_minutes(day, zone)
    records["observed"], records["off"] = observed, off_wrist.binned(*bounds)[0]
    records["movement"] = np.rint(movement * BIN_SLOTS)
    return records[(records["observed"] > 0) | (records["off"] > 0)].tobytes()


@dataclass(frozen=True)
class Values:
    """5-minute activity percentages, each with its day and the minute at which it begins."""

    ordinals: Ints
    minutes: Ints
    percent: Floats

    def where(self, chosen: Flags) -> "Values":
        return Values(self.ordinals[chosen], self.minutes[chosen], self.percent[chosen])

    def outside(self, spans: Iterable[tuple[int, int]]) -> "Values":
        """Without those whose middle lies in one of these spans of minutes."""
        kept = np.ones(len(self.minutes), dtype=bool)
        for start, end in spans:
            kept &= (self.minutes + 2.5 < start) | (self.minutes + 2.5 >= end)
        return self.where(kept)

    @property
    def resting(self) -> int:
        return int((self.percent < ZERO_ZONE_PERCENT).sum())


def values_of(days: Iterable[tuple[date, Any]]) -> Values:
    """From dates and packed bins. A bin that was less than half observed has no value."""
    parts = [(day.toordinal(), np.frombuffer(packed, _RECORD)) for day, packed in days]
    records = np.frombuffer(b"".join(each.tobytes() for _, each in parts), _RECORD)
    ordinals = np.repeat([ordinal for ordinal, _ in parts], [len(each) for _, each in parts])
    enough = records["observed"] >= BIN_SLOTS / 2
    records = records[enough]
    percent = 100.0 * records["movement"] / (float(BIN_SLOTS) * records["observed"])
    return Values(ordinals[enough].astype(np.int64), records["minute"].astype(np.int64), percent)


def hour_sums(packed: Any) -> list[NDArray[Any]]:
    """Observed slots, slots off the wrist and 150ths of movement, for each hour of the clock."""
    records = np.frombuffer(packed, _RECORD)
    hours = records["minute"] // 60
    return [np.bincount(hours, records[name], 24) for name in ("observed", "off", "movement")]
