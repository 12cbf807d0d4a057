"""The monitors that are running. They deal out the facilities, whose bands one core cannot follow.

While one comes or goes, two may briefly take the same facility. whereabouts.tracking allows that.
"""

from datetime import datetime, timedelta
from uuid import UUID

from alerts.models import Heartbeat
from residents.models import Facility

_PREFIX = "peer-"
LEASE = timedelta(seconds=8)


class Peer:
    def __init__(self, own_id: UUID) -> None:
        self.facility_ids: list[UUID] = []
        self._id, self._name = own_id, f"{_PREFIX}{own_id.hex[:24]}"

    def renew(self, now: datetime, *, is_well: bool) -> bool:
        """Take up this one's share. Says whether every monitor is keeping up with its own."""
        own = Heartbeat(self._name, now, self._id if is_well else None)
        Heartbeat.objects.bulk_create(
            [own], update_conflicts=True, unique_fields=["pk"], update_fields=["seen_at", "holder"]
        )
        rows = list(Heartbeat.objects.filter(service__startswith=_PREFIX))
        peers = {row.pk: row for row in rows if abs(now - row.seen_at) <= LEASE} | {own.pk: own}
        for lapsed in (row for row in rows if row.pk not in peers):
            Heartbeat.objects.filter(pk=lapsed.pk, seen_at=lapsed.seen_at).delete()
        everywhere = sorted(Facility.objects.values_list("pk", flat=True))
        self.facility_ids = everywhere[sorted(peers).index(own.pk) :: len(peers)]
        return all(peer.holder for peer in peers.values())

    def leave(self) -> None:
        Heartbeat.objects.filter(pk=self._name).delete()


def running_monitors(now: datetime) -> int:
    lately = (now - LEASE, now + LEASE)
    return Heartbeat.objects.filter(service__startswith=_PREFIX, seen_at__range=lately).count()
