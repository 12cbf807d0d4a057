from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from motion.readers._limits import RATES_HZ

UNITS = ("g", "mg", "m/s2", "counts")
DATE_ORDERS = ("day-first", "month-first", "year-first")
COLUMN_ROLES = ("time", "date", "x", "y", "z", "movement_count")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a log may leave unsaid. `zone` is that of times, and of a `start`, without an offset.

    `columns` gives each role's column, by its name or its number from 1. `start` also replaces a
    clock that cannot be right, which is judged against `received_at`, by default the present.
    """

    zone: tzinfo = UTC
    start: datetime | None = None
    rate_hz: float | None = None
    units: str | None = None
    date_order: str | None = None
    columns: Mapping[str, str | int] | None = None
    received_at: datetime | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not RATES_HZ[0] <= self.rate_hz <= RATES_HZ[1]:
            raise ValueError("The rate must be between {} and {} Hz.".format(*RATES_HZ))
        if self.units is not None and self.units not in UNITS:
            raise ValueError(f"The units must be one of {', '.join(UNITS)}.")
        if self.start is not None and not 1970 < self.start.year < 2100:
            raise ValueError("The start must be between 1971 and 2100.")
        if self.date_order is not None and self.date_order not in DATE_ORDERS:
            raise ValueError(f"The date order must be one of {', '.join(DATE_ORDERS)}.")
        if self.columns:
            _check_columns(self.columns)


def _check_columns(columns: Mapping[str, str | int]) -> None:
    if unknown := sorted(set(columns) - set(COLUMN_ROLES)):
        raise ValueError(f"A column cannot be {unknown[0]}, only {', '.join(COLUMN_ROLES)}.")
    values = set(columns) - {"time", "date"}
    if values != {"x", "y", "z"} and (values != {"movement_count"} or "time" not in columns):
        raise ValueError("Name the columns of x, y and z, or those of time and movement_count.")
    if "date" in columns and "time" not in columns:
        raise ValueError("A date column needs a time column beside it.")
    if len({str(column) for column in columns.values()}) < len(columns):
        raise ValueError("One column cannot hold two things.")
