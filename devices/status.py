"""Keeping when each band was last heard, without a write for every packet."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from devices.models import BandStatus

GRAIN = timedelta(seconds=10)

_FIELDS = ("heard_at", "battery_percent")


class Heard(NamedTuple):
    at: datetime
    battery_percent: int | None = None


def note_heard(latest: Mapping[UUID, Heard]) -> None:
    """By band. News that is older than what is kept changes nothing."""
    rows = BandStatus.objects.filter(band__in=latest)
    kept = {pk: Heard(*rest) for pk, *rest in rows.values_list("band", *_FIELDS)}
    changed = []
    for band_id, (at, battery) in latest.items():
        if was := kept.get(band_id):
            if at - was.at < GRAIN:
                continue
            battery = was.battery_percent if battery is None else battery
        changed.append(BandStatus(band_id=band_id, heard_at=at, battery_percent=battery))
    BandStatus.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["band"], update_fields=_FIELDS
    )
