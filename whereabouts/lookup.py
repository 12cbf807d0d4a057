"""Where a band is or was, for other apps."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Subquery

from motion.location import REACH_S
from whereabouts.models import FRESH, Presence, Stay, Tracker

# The filter follows nine in ten changes of room within this time.
FILTER_LAG = timedelta(seconds=10)

# After longer than this, the room where a band was last heard would only mislead a search.
_HELPFUL = timedelta(minutes=15)
# From a stay's end, which is the end of the second in which the band was last heard.
_REACH = timedelta(seconds=REACH_S - 1)


@dataclass(frozen=True)
class Place:
    """`heard_at` is None while the band was in reach, and otherwise when it was last heard."""

    room_id: UUID
    heard_at: datetime | None = None


def place_of(band_id: UUID, moment: datetime) -> Place | None:
    presence = Presence.objects.filter(band=band_id).values_list("room", "since", "heard_at")
    room_id, since, heard_at = presence.first() or (None, None, None)
    if room_id is None or heard_at is None:
        return None
    if since and since <= moment:
        return _place(room_id, heard_at, moment, FRESH)
    # The stay that holds the moment is the first to end after it. Failing that, the one before.
    stays = Stay.objects.filter(band=band_id).values("pk")
    after = stays.filter(end__gt=moment).order_by("end")[:1]
    before = stays.filter(end__lte=moment).order_by("-end")[:1]
    near = Stay.objects.filter(pk=Subquery(after)) | Stay.objects.filter(pk=Subquery(before))
    begun = [stay for stay in near if stay.start <= moment]
    stay = max(begun, key=lambda stay: stay.end, default=None)
    return _place(stay.room_id, stay.end, moment, _REACH) if stay else None


def settled_place_of(band_id: UUID, moment: datetime, now: datetime) -> Place | None:
    """As `place_of`, but a room that is shown a little later had been entered by then."""
    later = place_of(band_id, max(moment, min(moment + FILTER_LAG, now)))
    return later if later and later.heard_at is None else place_of(band_id, moment)


def last_sightings(
    band_ids: Collection[UUID], now: datetime
) -> dict[UUID, tuple[datetime, UUID | None]]:
    """When each band was last heard, and in which room unless that is too long ago to help."""
    rows = Presence.objects.filter(band__in=band_ids).values_list("band", "heard_at", "room")
    return {pk: (at, room_id if now - at <= _HELPFUL else None) for pk, at, room_id in rows}


def is_tracking(facility_id: UUID, now: datetime) -> bool:
    return Tracker.objects.filter(pk=facility_id, ran_at__range=(now - FRESH, now + FRESH)).exists()


def _place(room_id: UUID, heard_at: datetime, moment: datetime, fresh: timedelta) -> Place | None:
    if moment - heard_at < fresh:
        return Place(room_id)
    return Place(room_id, heard_at) if moment - heard_at <= _HELPFUL else None
