"""Where an alert happened, and where the wearer is now. Both are corrected as sightings come."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import facts, urgency
from alerts.isolation import optional
from alerts.models import Alert, AlertEvent
from devices.models import Receiver, WearPeriod
from residents.models import Facility
from whereabouts.lookup import FILTER_LAG, last_sightings, place_of, settled_place_of

_Source = Alert.RoomSource
# By then each live sighting from around an alert has been worked through. Replays come later.
_SETTLED_AFTER = timedelta(minutes=1)
_MOST_CORRECTIONS_NOTED = 3


def locate(alert: Alert) -> None:
    """Set where it happened from what is known now, without saving."""
    alert.room_id, alert.room_source = _where_it_happened(alert)


def note_report(alert: Alert, moment: datetime, receiver: Receiver | None) -> None:
    """Take the receiver that best heard the fall, or the press at `moment`.

    Call inside `facts.recording`.
    """
    if alert.kind == Alert.Kind.FALL or moment <= alert.occurred_at:
        alert.receiver = receiver or alert.receiver
        _correct(alert)
    if moment >= alert.latest_at and moment > alert.occurred_at + FILTER_LAG:
        place = None
        if alert.band_id:
            with optional("the wearer's present room", alert.pk):
                place = place_of(alert.band_id, timezone.now())
        if place and (place.heard_at is None or place.heard_at >= moment):
            _move(alert, place.room_id)
        elif receiver:
            _move(alert, receiver.room_id)


def follow(now: datetime | None = None) -> None:
    """Called each second by the monitor. It writes only what has changed."""
    now = now or timezone.now()
    of_bands = Alert.objects.filter(
        facility__in=Facility.objects.all(),  # the index begins with it
        kind__in=Alert.BAND_KINDS,
    )
    recent = of_bands.filter(state__in=Alert.State.values, occurred_at__gte=now - _SETTLED_AFTER)
    _correct_all(recent)
    unclosed = of_bands.filter(urgency.RINGS, state__in=[Alert.State.OPEN, Alert.State.TAKEN])
    _follow_wearers(list(unclosed.order_by()), now)


def correct_between(facility_id: UUID, start: datetime, end: datetime) -> None:
    """After a replay has changed the history of this time."""
    alerts = Alert.objects.filter(
        facility=facility_id,
        state__in=Alert.State.values,  # for the index
        occurred_at__range=(start - _SETTLED_AFTER, end + _SETTLED_AFTER),
        kind__in=Alert.BAND_KINDS,
    )
    _correct_all(alerts)


def _where_it_happened(alert: Alert) -> tuple[UUID | None, str]:
    place = None
    if alert.band_id:
        with optional("its band's room", alert.pk):
            place = settled_place_of(alert.band_id, alert.occurred_at, timezone.now())
    if place and place.heard_at is None:
        return place.room_id, _Source.HEARD
    if alert.receiver:
        return alert.receiver.room_id, _Source.RECEIVER
    if place:
        return place.room_id, _Source.LAST_HEARD
    usual_id = alert.wearer.room_id if alert.wearer else None
    return usual_id, _Source.USUAL if usual_id else ""


def _correct_all(alerts: QuerySet[Alert]) -> None:
    of_bands = alerts.filter(band__isnull=False).select_related("receiver", "wearer").order_by()
    wrong = (a for a in of_bands if _where_it_happened(a) != (a.room_id, a.room_source))
    _record_each(wrong, _correct)


def _correct(alert: Alert) -> None:
    was, destination_id = alert.room, alert.current_room_id or alert.room_id
    locate(alert)
    # A later press, or a later sighting, still says where to go.
    has_moved_on = alert.current_room_id or alert.latest_at > alert.occurred_at + FILTER_LAG
    _direct(alert, destination_id if has_moved_on else alert.room_id, destination_id)
    noted = alert.history.filter(kind=AlertEvent.Kind.ROOM_CORRECTED)
    if was and alert.room_id != was.pk and noted.count() < _MOST_CORRECTIONS_NOTED:
        note = _("It happened in %(room)s. It had said %(was)s.")
        rooms = {"room": alert.room or _("an unknown room"), "was": was}
        alert.history.create(kind=AlertEvent.Kind.ROOM_CORRECTED, note=note % rooms)


def _follow_wearers(alerts: list[Alert], now: datetime) -> None:
    if not alerts:
        return
    # The band that they wear now, since the alert's may have been handed on.
    worn = WearPeriod.objects.filter(wearer__in={a.wearer_id for a in alerts}).at(now)
    bands: dict[UUID | None, list[UUID]] = {}
    for wearer_id, band_id in worn.values_list("wearer", "band"):
        bands.setdefault(wearer_id, []).append(band_id)
    theirs = {a: bands.get(a.wearer_id, []) if a.wearer_id else [a.band_id] for a in alerts}
    sightings = last_sightings({pk for pks in theirs.values() for pk in pks if pk}, now)
    moved = {}
    for alert, band_ids in theirs.items():
        own = [sightings[pk] for pk in band_ids if pk in sightings]
        heard_at, room_id = max(own, key=lambda each: each[0], default=(None, None))
        is_news = heard_at and heard_at >= alert.latest_at
        if is_news and _elsewhere(alert, room_id) != alert.current_room_id:
            moved[alert] = room_id
    _record_each(moved, lambda alert: _move(alert, moved[alert]))


def _move(alert: Alert, room_id: UUID | None) -> None:
    _direct(alert, room_id, alert.current_room_id or alert.room_id)


def _direct(alert: Alert, room_id: UUID | None, was_id: UUID | None) -> None:
    """Send the nurse to this room, where she was being sent to `was_id`."""
    if alert.state == Alert.State.CLOSED:
        return
    alert.current_room_id = _elsewhere(alert, room_id)
    if (alert.current_room_id or alert.room_id) != was_id:
        alert.redirected_at = timezone.now()


def _elsewhere(alert: Alert, room_id: UUID | None) -> UUID | None:
    return None if room_id == alert.room_id else room_id


def _record_each(alerts: Iterable[Alert], change: Callable[[Alert], None]) -> None:
    for alert in alerts:
        with optional("a change of room", alert.pk), facts.recording(alert):
            change(alert)
