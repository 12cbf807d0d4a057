"""A band's fall flag or call becomes one alert, however often and by whomever it is heard."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from alerts import calls, facts, raising, rooms
from alerts.isolation import attempt_each
from alerts.models import Alert
from devices.models import Band, Receiver
from receiving.models import BandEvent
from receiving.packets import Event

# Repeats agree on the time to within the receivers' clocks. A band that restarts numbers afresh.
SAME_EVENT = timedelta(minutes=2)
_CLOCK_ERROR_S = 2

_REASONS = {
    Alert.Kind.FALL.value: gettext_lazy("The band signalled a fall."),
    Alert.Kind.CALL.value: gettext_lazy("The call button was pressed."),
}


def raise_events(receiver: Receiver, events: Sequence[Event], now: datetime) -> None:
    """If one fails, the others are raised before its error is."""
    # A spool holds the same event hundreds of times, at times that differ by a second or so.
    best_last = sorted(events, key=lambda event: event.nearness_db)
    distinct = {(*event[:3], event.time_s // 30): event for event in best_last}
    news = _news(receiver, list(distinct.values()), now)
    # Falls first and the latest first, so that none waits behind a stuck button's backlog.
    order = sorted(news, key=lambda event: (event.kind != Alert.Kind.FALL, -event.time_s))
    attempt_each(partial(_record, receiver, now), order)


def _record(receiver: Receiver, now: datetime, event: Event) -> None:
    band = Band.objects.filter(facility=receiver.facility_id, mac=event.mac).first()
    with band.locked() if band else receiver.facility.locked():
        news = _news(receiver, [event], now)  # another receiver's request may have held the lock
        if stored := news.get(event):
            _note_repeat(stored, receiver, event, now)
        elif news:
            BandEvent.objects.create(
                facility_id=receiver.facility_id,
                mac=event.mac,
                kind=event.kind,
                number=event.number,
                occurred_at=event.moment,
                nearness_db=event.nearness_db,
                alert=_alert_for(_draft(receiver, band, event, now)),
            )


def _news(receiver: Receiver, events: list[Event], now: datetime) -> dict[Event, BandEvent | None]:
    """Those that are new, and the repeats that add something, each with the stored event."""
    if not events:
        return {}
    moments = [event.moment for event in events]
    near = BandEvent.objects.filter(
        facility=receiver.facility_id,
        mac__in={event.mac for event in events},
        number__in={event.number for event in events},
        occurred_at__range=(min(moments) - SAME_EVENT, max(moments) + SAME_EVENT),
    )
    known = defaultdict(list)
    for each in near.select_related("alert"):
        known[each.mac, each.kind, each.number].append(each)
    news: dict[Event, BandEvent | None] = {}
    for event, moment in zip(events, moments, strict=True):
        same = (row for row in known[event[:3]] if abs(moment - row.occurred_at) <= SAME_EVENT)
        row = next(same, None)
        # A request that came first can be overtaken while it waits for the database.
        known_s = row.alert.live_delay_s if row else None
        is_sooner = facts.delay_s(moment, now) + _CLOCK_ERROR_S < (known_s or 0)
        if row is None or is_sooner or _is_nearer(event, row):
            news[event] = row
    return news


def _is_nearer(event: Event, stored: BandEvent) -> bool:
    return stored.nearness_db is not None and event.nearness_db > stored.nearness_db


def _note_repeat(stored: BandEvent, receiver: Receiver, event: Event, now: datetime) -> None:
    with facts.recording(stored.alert):
        facts.add_arrival(stored.alert, facts.delay_s(event.moment, now), is_live=True)
        if _is_nearer(event, stored):
            BandEvent.objects.filter(pk=stored.pk).update(nearness_db=event.nearness_db)
            rooms.note_report(stored.alert, stored.occurred_at, receiver)


def _draft(receiver: Receiver, band: Band | None, event: Event, now: datetime) -> Alert:
    alert = Alert(
        facility_id=receiver.facility_id,
        kind=event.kind,
        occurred_at=event.moment,
        live_delay_s=facts.delay_s(event.moment, now),
        reason=str(_REASONS[event.kind]),
        band=band,
        receiver=receiver,
        # Someone is near this receiver, whether or not their band was registered.
        subject="" if band else _("Unregistered band %s") % event.mac,
    )
    raising.attribute(alert)
    return alert


def _alert_for(draft: Alert) -> Alert:
    if draft.kind == Alert.Kind.CALL:
        return calls.call(draft)
    same = raising.alert_for_fall(draft.band, draft.occurred_at) if draft.band else None
    if same is None:
        raising.open_alert(draft)
        return draft
    with facts.recording(same):
        facts.add_arrival(same, draft.live_delay_s or 0, is_live=True)
        rooms.note_report(same, same.occurred_at, draft.receiver)
    return same
