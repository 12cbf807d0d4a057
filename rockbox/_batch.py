import itertools
from dataclasses import dataclass, replace
from typing import Any, Self
from uuid import uuid4

# As the site takes it, but for `heard_at`, which is in seconds since the batch's boot.
Packet = dict[str, Any]

_RUN = uuid4().hex
_serials = itertools.count()


@dataclass(frozen=True)
class Batch:
    id: str
    boot: str
    packets: list[Packet]

    @classmethod
    def new(cls, boot: str, packets: list[Packet]) -> Self:
        # Ids rise within a run, so that the spool's index is written only at its end.
        return cls(f"{_RUN}-{next(_serials):010}", boot, packets)

    def shifted(self, seconds: float) -> Self:
        packets = [p | {"heard_at": round(p["heard_at"] + seconds, 3)} for p in self.packets]
        return replace(self, packets=packets)

    def without_plain(self) -> Self:
        return replace(self, packets=[p for p in self.packets if not is_plain(p)])


def is_urgent(packet: Packet) -> bool:
    return "fall" in packet or "call" in packet


def is_plain(packet: Packet) -> bool:
    return not is_urgent(packet) and "count" not in packet
