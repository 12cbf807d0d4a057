"""What the formats share."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from motion import Acceleration
from motion._signals import US_PER_S
from streaming.clock import LEAST_STEP_US, Post
from streaming.samples import rounded

ONE_G_M_S2 = 9.80665
LATEST_S = 100_000_000_000

_LARGEST_G = 200
_WIDEST_US = 3600 * US_PER_S

# A sample's place in the post, its time in microseconds, and three axes.
Row = tuple[float, ...]


class Refused(Exception):
    """The message says why, for whoever set the device up."""


@dataclass
class Message:
    """`signals` are by kind of chunk, on the device's clock. `rejected` is by place in the post."""

    source: str = ""
    signals: dict[str, Acceleration] = field(default_factory=dict)
    # The two halves of each signal whose times jump back once, as when the clock is set.
    halves: dict[str, list[Acceleration]] = field(default_factory=dict)
    rejected: dict[int, str] = field(default_factory=dict)
    sent_us: int | None = None
    battery_percent: int | None = None
    one_g: float = 1.0
    is_test: bool = False

    @property
    def accepted(self) -> int:
        return sum(len(signal.times_us) for signal in self.signals.values())

    @property
    def posts(self) -> list[Post]:
        """Each on one clock."""
        first, second = ({kind: pair[n] for kind, pair in self.halves.items()} for n in (0, 1))
        return [Post(each, self.sent_us) for each in (self.signals | first, second) if each]

    def add(self, kind: str, rows: list[Row], one_g: float, *, may_be_zero: bool = False) -> None:
        """Keep the sound samples, and say what is wrong with each of the others."""
        table = np.array(rows, dtype=float).reshape(-1, 5).T
        places, times_us, xyz_g = table[0], table[1], table[2:] / one_g
        is_time = (times_us >= 0) & (times_us <= LATEST_S * US_PER_S)
        middle_us = np.quantile(times_us[is_time], 0.5, method="higher") if is_time.any() else 0
        faults = [
            (~is_time, _("Its time is not a Unix time.")),
            (abs(times_us - middle_us) > _WIDEST_US, _("It is over an hour from the others.")),
            (~np.isfinite(xyz_g).all(axis=0), _("An axis is not a finite number.")),
            ((abs(xyz_g) > _LARGEST_G).any(axis=0), _("It is more than a band can measure.")),
            # As in a log: a sleeping sensor writes zeros, which are not free fall.
            (~xyz_g.any(axis=0) & (not may_be_zero), _("Every axis is zero.")),
        ]
        is_sound = np.ones(len(places), dtype=bool)
        for has_fault, cause in faults:
            self.rejected |= dict.fromkeys(map(int, places[has_fault & is_sound]), cause)
            is_sound &= ~has_fault
        if is_sound.any():
            times_us, xyz_g = times_us[is_sound], xyz_g[:, is_sound]
            self.signals[kind] = rounded(times_us, xyz_g)
            jumps = np.flatnonzero(np.diff(times_us) <= -LEAST_STEP_US) + 1
            if len(jumps) == 1:
                halves = zip(np.split(times_us, jumps), np.split(xyz_g, jumps, 1), strict=True)
                self.halves[kind] = [rounded(*half) for half in halves]


def decode(body: bytes) -> dict[str, Any]:
    """Every number is a float, so that a huge one or a NaN spoils only its own sample."""
    try:
        post = json.loads(body, parse_int=float)
    except (ValueError, RecursionError):
        post = None
    if not isinstance(post, dict):
        raise Refused(_("The body is not a JSON object."))
    return post


def are_numbers(values: list[Any]) -> bool:
    return all(isinstance(value, float) for value in values)


def percent_of(value: Any, full: int) -> int | None:
    return round(100 * value / full) if isinstance(value, float) and 0 <= value <= full else None
