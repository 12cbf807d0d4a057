"""Where each band is, and what each receiver would hear of it."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from motion._signals import COUNT_PERIOD_S, MAX_COUNT

Spot = tuple[float, float]
Packet = dict[str, Any]

_HEARD_BY = 5
_MEAN_STAY_S, _SHORTEST_STAY_S = 120, 30
_AT_1_M_DBM, _WALL_DB, _NOISE_DB = -55, 8, 4
_EVENT_REPEATS_S = 60


@dataclass
class SimulatedBand:
    mac: str
    battery_percent: int
    # The receiver in whose room it is.
    room: int = 0
    arrived_s: float = 0
    leaves_s: float = 0
    mean_rssi: dict[int, float] = field(default_factory=dict)
    count_end_s: float = 0
    movement: int | None = None
    # The number and time of its latest "fall" and "call".
    events: dict[str, tuple[int, float]] = field(default_factory=dict)


class Building:
    """One receiver in the middle of each room. `movement` gives a band's count at a time."""

    def __init__(
        self,
        spots: Sequence[Spot],
        macs: Sequence[str],
        now_s: float,
        movement: Callable[[str, float], int | None] | None = None,
        seed: int = 0,
    ) -> None:
        self._spots, self._random = spots, random.Random(seed)
        self._movement = movement or (lambda mac, end_s: self._random.randint(0, MAX_COUNT))
        self.bands = {mac: SimulatedBand(mac, self._random.randint(60, 100)) for mac in macs}
        self.packets_made = self.counts_made = 0
        for number, band in enumerate(self.bands.values()):
            self._enter(band, number % len(spots), now_s)
            band.count_end_s = now_s - self._random.uniform(0, COUNT_PERIOD_S)

    def advance(self, now_s: float) -> None:
        for band in self.bands.values():
            if now_s >= band.leaves_s:
                self._enter(band, self._random.choice(list(band.mean_rssi)), now_s)
            if now_s - band.count_end_s >= COUNT_PERIOD_S:
                band.count_end_s = now_s - (now_s - band.count_end_s) % COUNT_PERIOD_S
                band.movement = self._movement(band.mac, band.count_end_s)
                self.counts_made += band.movement is not None

    def signal(self, mac: str, kind: str, now_s: float) -> list[int]:
        """A fall or a call, after which they stay put. Returns the receivers that hear it."""
        band = self.bands[mac]
        number, _ = band.events.get(kind, (random.randrange(256), 0))
        band.events[kind] = ((number + 1) % 256, now_s)
        band.leaves_s = max(band.leaves_s, now_s + _MEAN_STAY_S)
        return list(band.mean_rssi)

    def heard_by(self, receiver: int, now_s: float, only: str = "") -> list[Packet]:
        bands = [self.bands[only]] if only else self.bands.values()
        return [self._packet(b, receiver, now_s) for b in bands if receiver in b.mean_rssi]

    def _packet(self, band: SimulatedBand, receiver: int, now_s: float) -> Packet:
        self.packets_made += 1
        packet: Packet = {
            "band": band.mac,
            "heard_at": round(now_s, 3),
            "rssi": max(round(self._random.gauss(band.mean_rssi[receiver], _NOISE_DB)), -110),
            "battery_percent": band.battery_percent,
        }
        if band.movement is not None:
            packet["count"] = {"movement": band.movement, "age_s": int(now_s - band.count_end_s)}
        for kind, (number, time_s) in band.events.items():
            if now_s - time_s < _EVENT_REPEATS_S:
                packet[kind] = {"number": number, "age_s": int(now_s - time_s)}
        return packet

    def _enter(self, band: SimulatedBand, room: int, now_s: float) -> None:
        here = [each + self._random.uniform(-2, 2) for each in self._spots[room]]
        distances_m = {n: max(math.dist(here, spot), 1) for n, spot in enumerate(self._spots)}
        band.mean_rssi = {
            n: _AT_1_M_DBM - 20 * math.log10(distances_m[n]) - _WALL_DB * (n != room)
            for n in sorted(distances_m, key=distances_m.__getitem__)[:_HEARD_BY]
        }
        band.room, band.arrived_s = room, now_s
        band.leaves_s = now_s + _SHORTEST_STAY_S + self._random.expovariate(1 / _MEAN_STAY_S)
