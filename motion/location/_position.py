"""A position on the floor plan: the receivers' own, weighted by their recent peaks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from motion.location._follower import REACH_S, Name

# A peak so far below the highest has no weight left.
_NEGLIGIBLE_DB = 40


class Spot(NamedTuple):
    x_m: float
    y_m: float
    floor: int | None = None


@dataclass
class Positioner(Generic[Name]):
    """One band. `python -m benchmarks.location_accuracy` chooses the numbers."""

    # A receiver that is this much louder weighs e times as much.
    scale_db: float = 4
    sink_db_per_s: float = 4
    # The share of the way to the new estimate that the position moves in a second.
    gain: float = 0.5
    spot: Spot | None = field(default=None, init=False)
    _peaks: dict[Name, float] = field(default_factory=dict, init=False)
    _second: int = field(default=0, init=False)

    def step(
        self, second: int, readings: Mapping[Name, float], nearest: Name, plan: Mapping[Name, Spot]
    ) -> Spot | None:
        """None unless `nearest` is on the plan, and another on its floor hears the band too."""
        elapsed_s, self._second = second - self._second, second
        home = plan.get(nearest)
        if home is None or elapsed_s > REACH_S or (self.spot and self.spot.floor != home.floor):
            self.spot, self._peaks = None, {}
        if home is None:
            return None
        peaks = {name: db - self.sink_db_per_s * elapsed_s for name, db in self._peaks.items()}
        for name, rssi in readings.items():
            peaks[name] = max(rssi, peaks.get(name, rssi))
        peaks = {n: db for n, db in peaks.items() if n in plan and plan[n].floor == home.floor}
        top_db = max(peaks.values(), default=0)
        self._peaks = {name: db for name, db in peaks.items() if db > top_db - _NEGLIGIBLE_DB}
        if len(peaks) < 2 and self.spot is None:
            return None
        self.spot = self._moved(plan, top_db, elapsed_s, home.floor) if peaks else None
        return self.spot

    def _moved(
        self, plan: Mapping[Name, Spot], top_db: float, elapsed_s: int, floor: int | None
    ) -> Spot:
        x_m = y_m = total = 0.0
        for name, peak in self._peaks.items():
            weight, spot = math.exp((peak - top_db) / self.scale_db), plan[name]
            x_m, y_m, total = x_m + weight * spot.x_m, y_m + weight * spot.y_m, total + weight
        x_m, y_m = x_m / total, y_m / total
        if was := self.spot:
            kept = (1 - self.gain) ** elapsed_s
            x_m, y_m = x_m + kept * (was.x_m - x_m), y_m + kept * (was.y_m - y_m)
        return Spot(x_m, y_m, floor)
