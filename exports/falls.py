"""The falls that a nurse confirmed."""

from collections.abc import Iterable
from datetime import date, tzinfo
from uuid import UUID

from alerts.models import Alert, Outcome
from residents.models import Wearer

# Each fall with its local day, oldest first.
Falls = list[tuple[date, Alert]]


def falls_for(
    wearers: Iterable[Wearer], first: date, last: date, zone: tzinfo
) -> dict[UUID | None, Falls]:
    found: dict[UUID | None, Falls] = {wearer.pk: [] for wearer in wearers}
    confirmed = Alert.objects.filter(wearer__in=list(found), outcome=Outcome.FALL)
    for alert in confirmed.order_by("occurred_at", "id"):
        day = alert.occurred_at.astimezone(zone).date()
        if first <= day <= last:
            found[alert.wearer_id].append((day, alert))
    return found
