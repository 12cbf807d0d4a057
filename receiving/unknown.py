"""Bands that receivers hear and nobody has registered, to offer to the administrator."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from devices.models import Band
from devices.status import GRAIN
from receiving.models import UnknownBand
from receiving.packets import Reading
from residents.models import Facility

_OFFERED_FOR = timedelta(hours=1)
# A beacon that keeps changing its address must not fill the table.
_MOST_KEPT = 1000


class Stranger(NamedTuple):
    facility_id: UUID
    receiver_id: UUID
    reading: Reading


def offered(facility: Facility) -> QuerySet[UnknownBand]:
    """The loudest first, which is the one that is being held to a receiver."""
    registered = Band.objects.filter(facility=facility).values("mac")
    return UnknownBand.objects.filter(facility=facility).exclude(mac__in=registered)


def loudest(strangers: Iterable[Stranger]) -> list[UnknownBand]:
    """An unsaved row for each address."""
    found: dict[tuple[UUID, str], UnknownBand] = {}
    for facility_id, receiver_id, (mac, time_s, rssi, *_) in strangers:
        best = found.get((facility_id, mac))
        if rssi is not None and (best is None or rssi > best.rssi):
            found[facility_id, mac] = UnknownBand(
                facility_id=facility_id,
                mac=mac,
                heard_at=datetime.fromtimestamp(time_s, UTC),
                receiver_id=receiver_id,
                rssi=rssi,
            )
    return list(found.values())


def note_strangers(strangers: Sequence[UnknownBand]) -> None:
    heard = {(new.facility_id, new.mac): new for new in strangers}
    rows = UnknownBand.objects.filter(mac__in={mac for _, mac in heard})
    kept = {(row.facility_id, row.mac): row for row in rows}
    UnknownBand.objects.bulk_create(
        [new for key, new in heard.items() if key not in kept or _is_news(new, kept[key])],
        update_conflicts=True,
        unique_fields=["facility", "mac"],
        update_fields=["heard_at", "receiver", "rssi"],
    )


def forget_old(now: datetime) -> None:
    UnknownBand.objects.filter(heard_at__lt=now - _OFFERED_FOR).delete()
    for facility_id in set(UnknownBand.objects.values_list("facility", flat=True)):
        own = UnknownBand.objects.filter(facility=facility_id)
        own.filter(pk__in=own.order_by("-heard_at").values("pk")[_MOST_KEPT:]).delete()


def _is_news(new: UnknownBand, kept: UnknownBand) -> bool:
    is_louder = new.rssi > kept.rssi and new.heard_at > kept.heard_at - GRAIN
    return is_louder or new.heard_at - kept.heard_at >= GRAIN
