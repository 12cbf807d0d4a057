"""Which receiver a band is nearest, one second at a time.

A body or a wall only ever weakens a signal, so a receiver's recent peak says more than its mean.
The band stays with its receiver until a rival has gathered enough evidence in one of two sums: a
slow one of its lead in peaks, and a quick one that also counts how far it has risen above what was
usual for it. A move makes a rival louder, whereas a hand under a blanket only makes one quieter.
Only differences in decibels count, so a band's power does not matter.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar
from uuid import UUID

Name = TypeVar("Name", str, UUID)

# After so many seconds with no sighting, a band is out of reach.
REACH_S = 20

_RECENT_PACKETS = 5
_RECENT = 2**_RECENT_PACKETS - 1
# How far one packet can lift a peak above the present receiver's, since some readings are corrupt.
_MOST_LEAD_DB = 25
_MOST_RISE_DB, _RISE_WEIGHT = 30, 1.5
# A packet's largest share of the quick sum's limit.
_MOST_SHARE = 0.9


@dataclass(frozen=True)
class Tuning:
    """`python -m benchmarks.location_accuracy` chooses among these and measures them."""

    # Each second, a peak sinks by this share of its height above the reading.
    sink: float = 0.04
    # A packet that others heard costs a receiver this much, times those it has missed in a row.
    miss_db: float = 0.3
    slow_margin_db: float = 4
    slow_limit_db: float = 30
    quick_margin_db: float = 5
    quick_limit_db: float = 60
    # How fast the usual level follows the peak.
    habit: float = 0.25
    # The lead of a rival in a packet that the present receiver missed.
    unopposed_db: float = 20
    # What a rival loses from its quick sum with a packet that it missed.
    absence_db: float = 12
    # The rise of a receiver that did not hear the band before.
    newcomer_db: float = 25
    # The first choice rests on little, so the slow sum asks less during so many packets.
    settling_packets: int = 35


@dataclass(slots=True)
class _Signal:
    peak: float
    usual: float
    heard_second: int
    missed: int = 0
    # One bit for each recent packet: whether this receiver heard it loudest.
    wins: int = 0
    slow: float = 0
    quick: float = 0


class Follower(Generic[Name]):
    """One band. `receiver` and `heard_second` take up a stay that is already known."""

    def __init__(
        self, receiver: Name | None = None, heard_second: int = 0, tuning: Tuning | None = None
    ) -> None:
        self.receiver: Name | None = receiver
        self.heard_second = heard_second
        self._tuning = tuning or Tuning()
        self._signals: dict[Name, _Signal] = {}
        self._packets = self._tuning.settling_packets

    def is_in_reach(self, second: int) -> bool:
        """At the end of `second`, if nothing more is heard."""
        return self.receiver is not None and second - self.heard_second < REACH_S

    def step(self, second: int, readings: Mapping[Name, float]) -> Name:
        """Take each receiver's loudest reading in a later second, and give the receiver to show."""
        loudest_db, loudest = max((rssi, name) for name, rssi in readings.items())
        shown = self.receiver
        if shown is None or not self.is_in_reach(second - 1):
            shown, self._signals, self._packets = loudest, {}, 0
        if not self._signals:
            peak = readings.get(shown, loudest_db)
            self._signals = {name: _Signal(db, db, second) for name, db in readings.items()}
            self._signals[shown] = _Signal(peak, peak, second)
        else:
            self._update(second, readings, self._signals[shown].peak + _MOST_LEAD_DB)
        self._packets += 1
        # A receiver that has died, or that the band has left behind, is no longer among them.
        winner = self._winner(shown, readings, loudest_db) if shown in self._signals else loudest
        if winner != shown:
            self._start_afresh(winner, readings[winner])
        self.receiver, self.heard_second = winner, second
        return winner

    def _update(self, second: int, readings: Mapping[Name, float], ceiling_db: float) -> None:
        tuning, elapsed_s = self._tuning, second - self.heard_second
        sink = 1 - (1 - tuning.sink) ** elapsed_s
        for name, signal in list(self._signals.items()):
            rssi = readings.get(name)
            if rssi is None:
                signal.missed += 1
                signal.peak -= tuning.miss_db * signal.missed * elapsed_s
                # A slow beacon's one or two lost packets are no sign of anything.
                if second - signal.heard_second >= REACH_S and signal.missed > 2:
                    del self._signals[name]
                continue
            signal.heard_second, signal.missed = second, 0
            if rssi > signal.peak:
                signal.peak = min(rssi, max(signal.peak, ceiling_db))
            else:
                signal.peak += sink * (rssi - signal.peak)
        for name in readings.keys() - self._signals.keys():
            peak = min(readings[name], ceiling_db)
            self._signals[name] = _Signal(peak, peak - tuning.newcomer_db, second)

    def _winner(self, shown: Name, readings: Mapping[Name, float], loudest_db: float) -> Name:
        tuning, own_peak, own_db = self._tuning, self._signals[shown].peak, readings.get(shown)
        settled = min(self._packets / tuning.settling_packets, 1)
        # One loud packet moves nobody, once there are others to go by.
        least_wins = 1 if self._packets <= _RECENT_PACKETS else 2
        best = (1.0, shown)
        for name, signal in self._signals.items():
            rssi = readings.get(name)
            signal.wins = (signal.wins << 1 | (rssi == loudest_db)) & _RECENT
            if name != shown:
                lead_db = signal.peak - own_peak - tuning.slow_margin_db * settled
                signal.slow = max(signal.slow + lead_db, 0)
                evidence = self._quick_evidence(signal, rssi, own_db, own_peak)
                signal.quick = max(signal.quick + evidence, 0)
                if rssi == loudest_db and signal.wins.bit_count() >= least_wins:
                    slow = signal.slow / (tuning.slow_limit_db * settled**2)
                    best = max(best, (max(slow, signal.quick / tuning.quick_limit_db), name))
            signal.usual += tuning.habit * (signal.peak - signal.usual)
        return best[1] if best[0] > 1 else shown

    def _quick_evidence(
        self, signal: _Signal, rssi: float | None, own_db: float | None, own_peak: float
    ) -> float:
        tuning = self._tuning
        if rssi is None:
            return -tuning.absence_db
        lead_db = tuning.unopposed_db if own_db is None else rssi - own_db
        rise_db = min(rssi - signal.usual, _MOST_RISE_DB)
        evidence = lead_db + (rssi - own_peak) + _RISE_WEIGHT * rise_db - tuning.quick_margin_db
        return min(evidence, _MOST_SHARE * tuning.quick_limit_db)

    def _start_afresh(self, winner: Name, winner_db: float) -> None:
        """The peaks of the room just left must not pull the band back."""
        for name, signal in self._signals.items():
            if name != winner:
                signal.peak = min(signal.peak, winner_db)
            signal.usual, signal.slow, signal.quick = signal.peak, 0, 0
