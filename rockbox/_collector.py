"""From a stream of repeated readings to the packets that are worth sending."""

import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, field

from rockbox._batch import Packet, is_plain, is_urgent
from rockbox.advertisement import Advertisement
from rockbox.reading import Count, Event, Reading

# Ages are whole seconds, and BlueZ can hand over a payload late.
_SAME_MOMENT_S = 30
_FORGET_S = 3600


@dataclass
class _Band:
    second: int = -1
    # For each of count, fall and call: its last value, and when that happened.
    last: dict[str, tuple[int, float]] = field(default_factory=dict)

    def is_new(self, name: str, item: Count | Event, heard_s: float) -> bool:
        """The moment matters as well as the number, which a new battery sets back."""
        value = item.movement if isinstance(item, Count) else item.number
        moment_s = heard_s - item.age_s
        before = self.last.get(name)
        self.last[name] = (value, moment_s)
        return before is None or value != before[0] or abs(moment_s - before[1]) > _SAME_MOMENT_S


class Collector:
    def __init__(self, on_urgent: Callable[[Packet], None]) -> None:
        self._on_urgent = on_urgent
        self._bands: dict[str, _Band] = {}
        self._packets: list[Packet] = []
        self._lock = threading.Lock()

    def hear(self, advertisement: Advertisement, reading: Reading, heard_s: float) -> None:
        packet: Packet = {
            "band": advertisement.address,
            "heard_at": round(heard_s, 3),
            "rssi": advertisement.rssi,
        }
        if reading.battery_percent is not None:
            packet["battery_percent"] = reading.battery_percent
        items = {"count": reading.count, "fall": reading.fall, "call": reading.call}
        with self._lock:
            band = self._bands.setdefault(advertisement.address, _Band())
            for name, item in items.items():
                if item and band.is_new(name, item, heard_s):
                    packet[name] = asdict(item)
            if is_plain(packet) and band.second == int(heard_s):
                return
            band.second = int(heard_s)
            if not is_urgent(packet):
                self._packets.append(packet)
                return
        self._on_urgent(packet)

    def take(self, now_s: float) -> list[Packet]:
        """The routine packets since the last call."""
        with self._lock:
            packets, self._packets = self._packets, []
            self._bands = {a: b for a, b in self._bands.items() if now_s - b.second < _FORGET_S}
        return packets
