"""What every format is decoded into: blocks of rows in the file's order, and facts about them."""

import enum
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

from numpy.typing import NDArray

from motion._errors import Preview
from motion._signals import Floats
from motion.readers._options import ReadOptions


class Stamps(enum.Enum):
    """What a block's `stamps` are. All but NUMBER are 64-bit integers."""

    UTC = enum.auto()  # microseconds since 1970
    WALL = enum.auto()  # the same, on a clock whose zone is not given
    DATED = enum.auto()  # a time on one of the block's `days`; see _text/stamps.py
    OF_DAY = enum.auto()  # microseconds since some midnight
    OF_HOUR = enum.auto()  # microseconds since some whole hour
    NUMBER = enum.auto()  # floats, in a unit that is yet to be worked out
    ROW = enum.auto()  # the row's number from 0, where there is no time


class Day(NamedTuple):
    """A date as it was written, since only the whole log can show its order."""

    text: str
    has_offset: bool
    line: int


@dataclass(frozen=True)
class Block:
    """Best some tens of thousands of rows. `values` are finite: three rows, or one of counts."""

    kind: Stamps
    stamps: NDArray[Any]
    values: Floats
    days: tuple[Day, ...] = ()


@dataclass
class Reading:
    """One reading of one file. Its format fills in whatever the file says of itself."""

    options: ReadOptions
    threads: int = 1
    warnings: list[str] = field(default_factory=list)
    format: str = ""
    preview: Preview | None = None

    # Units that the format fixes, which gravity is not asked to confirm.
    units: str | None = None
    # Units that a heading names. They settle only what gravity leaves open.
    named_units: str | None = None
    range_g: float | None = None

    # Microseconds in one unit of NUMBER stamps, if a heading says.
    time_unit_us: float | None = None
    date_order: str | None = None
    # For stamps that count from the first row. A start without an offset is on the WALL clock.
    rate_hz: float | None = None
    start: datetime | None = None
    # The zone of the WALL clock, if the file gives it.
    zone: tzinfo | None = None
    # Loggers keep the offset that they were started with when the clocks change.
    keeps_offset: bool = False

    @property
    def stated_rate_hz(self) -> float | None:
        """The file's own word outranks the caller's."""
        return self.rate_hz or self.options.rate_hz
