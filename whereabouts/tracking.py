from collections.abc import Iterable
from typing import NamedTuple
from uuid import UUID


class Sighting(NamedTuple):
    """`time_s` is Unix time on the site's clock."""

    band_id: UUID
    receiver_id: UUID
    time_s: float
    rssi: int


def take_in(sightings: Iterable[Sighting], now_s: float) -> None:
    """Called twice a second, in the transaction that consumes the batches."""
