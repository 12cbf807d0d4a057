"""Sightings that a receiver replays after an outage, packed until they can be worked through."""

import struct
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from uuid import UUID

from motion.location import Seconds, note
from whereabouts.models import Backlog

_Sighting = tuple[UUID, UUID, float, int]

# A row is the number of ids, the ids, and then for each sighting the places of its band and its
# receiver among them, its second of the minute and its strength.
_COUNT, _ID, _SIGHTING = struct.Struct("<I"), struct.Struct("16s"), struct.Struct("<IIBb")


def packed(by_facility: Mapping[UUID, Sequence[_Sighting]], now: datetime) -> list[Backlog]:
    """Unsaved rows, one for each facility and minute."""
    minutes = defaultdict(list)
    for facility_id, sightings in by_facility.items():
        for sighting in sightings:
            minutes[facility_id, int(sighting[2] // 60)].append(sighting)
    return [
        Backlog(
            facility_id=facility_id,
            minute=minute,
            received_at=now,
            sightings=len(sightings),
            packed=_pack(sightings),
        )
        for (facility_id, minute), sightings in minutes.items()
    ]


def unpack(row: Backlog, into: dict[UUID, Seconds[UUID]], known: dict[bytes, UUID]) -> None:
    """Add a row's sightings to their bands. `known` lets rows share ids, which compares faster."""
    data = zlib.decompress(row.packed)
    body = _COUNT.size + _COUNT.unpack_from(data)[0] * _ID.size
    ids = [
        known.get(raw) or known.setdefault(raw, UUID(bytes=raw))
        for (raw,) in _ID.iter_unpack(data[_COUNT.size : body])
    ]
    for band, receiver, second, rssi in _SIGHTING.iter_unpack(data[body:]):
        note(into.setdefault(ids[band], {}), row.minute * 60 + second, ids[receiver], rssi)


def _pack(sightings: Iterable[_Sighting]) -> bytes:
    places: dict[UUID, int] = {}
    body = b"".join(
        _SIGHTING.pack(
            places.setdefault(band_id, len(places)),
            places.setdefault(receiver_id, len(places)),
            int(time_s % 60),
            round(rssi),
        )
        for band_id, receiver_id, time_s, rssi in sightings
    )
    return zlib.compress(_COUNT.pack(len(places)) + b"".join(pk.bytes for pk in places) + body, 1)
