from dataclasses import dataclass
from datetime import datetime
from uuid import UUID


@dataclass(frozen=True)
class Place:
    """`heard_at` is None while the band was in reach, and otherwise when it was last heard."""

    room_id: UUID
    heard_at: datetime | None = None


def place_of(band_id: UUID, moment: datetime) -> Place | None:
    return None
