"""Plain summaries of daily values, in which each day weighs the same."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from analytics.bins import Flags, Floats
from analytics.series import DAY, Series
from motion.activity import SLOT_S
from motion.comparison import LEAST_DAY_S

# The least wear in a class, nap or night for it to have a value that day.
LEAST_PART_S = 15 * 60


def finished(series: Series, today: date) -> Series:
    """Without today, which at dawn holds only sleep."""
    is_over = series.ordinals != today.toordinal()
    return series if is_over.all() else series.where(is_over)


def counted(series: Series, part: str = DAY) -> Flags:
    """The days with enough wear in this part of the day."""
    return series.observed_slots(part) * SLOT_S >= (LEAST_DAY_S if part == DAY else LEAST_PART_S)


def counted_percent(series: Series, part: str = DAY) -> Floats:
    return series.percent(part)[counted(series, part)]


def hours(slots: Any) -> float:
    return float(slots) * SLOT_S / 3600


def mean(values: Floats | Sequence[float]) -> float | None:
    return float(np.add.reduce(values) / len(values)) if len(values) else None


def sd(values: Floats | Sequence[float]) -> float | None:
    if len(values) < 2:
        return None
    deviations = np.subtract(values, np.add.reduce(values) / len(values))
    return float(np.sqrt(deviations @ deviations / (len(values) - 1)))


def five_numbers(values: Floats) -> list[float]:
    """The least, the quartiles and the most, as a spreadsheet's QUARTILE gives them."""
    # np.percentile takes ten times as long, and a page asks hundreds of times.
    places = np.array([0, 0.25, 0.5, 0.75, 1]) * (len(values) - 1)
    found: list[float] = np.interp(places, np.arange(len(values)), np.sort(values)).tolist()
    return found


def optional(value: float) -> float | None:
    """NaN is for arrays. A row says None."""
    return None if value != value else value
