from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from motion._signals import Acceleration

# Impacts closer than this (the hand, then the hip, then a roll) belong to one fall.
SAME_FALL_S = 4.0


@dataclass(frozen=True)
class Fall:
    """`offset_s` counts from the first sample, `score` runs from 0 to 1, `reason` is for nurses."""

    offset_s: float
    score: float
    peak_g: float
    reason: str


class Detector(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def version(self) -> str:
        """Changes whenever the model or a threshold does."""

    def detect(self, signal: Acceleration) -> list[Fall]:
        """The falls in time order, each once."""


def one_per_fall(impacts: Iterable[Fall]) -> list[Fall]:
    """Of impacts in time order, keep the likeliest of each group that belongs to one fall."""
    falls: list[Fall] = []
    for impact in impacts:
        if not falls or impact.offset_s - falls[-1].offset_s > SAME_FALL_S:
            falls.append(impact)
        elif impact.score > falls[-1].score:
            falls[-1] = impact
    return falls
