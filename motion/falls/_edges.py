"""Falls across the edge of two chunks or files.

A finding depends only on the samples from `LOOK_BACK_S` before it to `FOLLOW_S` after. So each
piece of a recording is examined alone and keeps its two ends. When a neighbour turns up, in any
order, the findings near those ends are made again with the neighbour's samples in place.
"""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from motion._signals import US_PER_S, Acceleration, joined
from motion.falls._findings import Finding, examine
from motion.falls._interface import FOLLOW_S, LOOK_BACK_S, Detector

_BACK_US, _AHEAD_US = LOOK_BACK_S * US_PER_S, FOLLOW_S * US_PER_S
_KEPT_US = _BACK_US + _AHEAD_US


@dataclass(frozen=True)
class Edges:
    """The first and last minutes of one piece of a recording."""

    signal: Acceleration

    @classmethod
    def of(cls, piece: Acceleration) -> "Edges":
        times_us = piece.times_us
        head, tail = np.searchsorted(
            times_us, [times_us[0] + _KEPT_US + 1, times_us[-1] - _KEPT_US]
        )
        return cls(joined([piece.part(slice(head)), piece.part(slice(max(head, tail), None))]))

    @property
    def first_us(self) -> int:
        return int(self.signal.times_us[0])

    @property
    def last_us(self) -> int:
        return int(self.signal.times_us[-1])

    def decides(self, impact_us: int) -> bool:
        """Whether a fall at this time is in the piece, and near enough an end to need more."""
        near = impact_us <= self.first_us + _BACK_US or impact_us >= self.last_us - _AHEAD_US
        return near and self.first_us <= impact_us <= self.last_us

    def is_extended_by(self, other: "Edges") -> bool:
        return any(len(side.times_us) for side in self._sides_in(other))

    def examine(self, neighbours: Iterable["Edges"], detector: Detector) -> list[Finding]:
        """The findings that `decides` is true of, with offsets from this piece's first sample."""
        sides = [self._sides_in(other) for other in neighbours]
        before, after = ([side[n] for side in sides] for n in (0, 1))
        whole = joined([*_without_overlap(before), self.signal, *_without_overlap(after)])
        return [
            replace(found, fall=replace(found.fall, offset_s=self._offset_s(found)))
            for found in examine(whole, detector)
            if self.decides(found.impact_us)
        ]

    def pack(self) -> bytes:
        """For storage. Later releases must read it, so arrays may only be added."""
        file = io.BytesIO()
        steps_us = np.diff(self.signal.times_us, prepend=0)
        np.savez_compressed(file, steps_us=steps_us, xyz_g=self.signal.xyz_g)
        return file.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> "Edges":
        with np.load(io.BytesIO(packed), allow_pickle=False) as file:
            return cls(Acceleration(file["steps_us"].cumsum(), file["xyz_g"]))

    def _offset_s(self, found: Finding) -> float:
        return (found.impact_us - self.first_us) / US_PER_S

    def _sides_in(self, other: "Edges") -> tuple[Acceleration, Acceleration]:
        # A piece can end in the middle of a burst, whose samples all have one stamp.
        before_us = self.first_us - (other.last_us != self.first_us)
        after_us = self.last_us + (other.first_us != self.last_us)
        return (
            other.signal.between(self.first_us - _BACK_US, before_us),
            other.signal.between(after_us, self.last_us + _AHEAD_US),
        )


def rejoin(
    findings: Iterable[Finding], edges: Edges, neighbours: Sequence[Edges], detector: Detector
) -> list[Finding]:
    """A piece's findings as they are in the whole recording, from those of the piece alone."""
    if not any(edges.is_extended_by(other) for other in neighbours):
        return list(findings)
    inner = [found for found in findings if not edges.decides(found.impact_us)]
    return sorted([*inner, *edges.examine(neighbours, detector)], key=lambda f: f.impact_us)


def _without_overlap(parts: list[Acceleration]) -> list[Acceleration]:
    kept: list[Acceleration] = []
    parts = [part for part in parts if len(part.times_us)]
    for part in sorted(parts, key=lambda part: (part.times_us[0], part.times_us[-1])):
        if kept and part.times_us[0] < kept[-1].times_us[-1]:
            part = part.part(part.times_us > kept[-1].times_us[-1])
        if len(part.times_us):
            kept.append(part)
    return kept
