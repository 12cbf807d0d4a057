"""Who is owed a message about an alert, and when to look again.

Nothing counts steps. What is owed follows from the alert, the set-up as it is now, and what has
been sent. So a step may change in mid-alert, and a long stop owes each contact just one message.
"""

from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from alerts import urgency
from alerts.models import Alert
from escalation.models import Contact, Delivery, Policy, Watch
from residents.models import Facility

_State, _Reason, _Status = Alert.State, Delivery.Reason, Delivery.Status
# The moments at which each contact's steps are reached.
_Turns = dict[UUID, list[datetime]]
# Between a message and one about another room. It grows with the alert's age, so that a wrong room
# is put right quickly and someone who wanders does not send a message from each room.
_LEAST_GAP, _MOST_GAP = timedelta(seconds=10), timedelta(minutes=2)


def reconsider(facility: Facility) -> None:
    """After any change to the set-up."""
    unclosed = Watch.objects.filter(alert__facility=facility).exclude(state=_State.CLOSED)
    unclosed.update(due_at=timezone.now())


def is_waiting(alert: Alert, now: datetime) -> bool:
    """Whether anyone should be told of it now."""
    is_held = alert.held_until is not None and alert.held_until > now
    return alert.state == _State.OPEN and urgency.pages(alert) and not is_held


def comes_back_at(alert: Alert) -> datetime | None:
    minutes = Policy.of(alert.facility).come_back_minutes
    if alert.state == _State.TAKEN and alert.taken_at and urgency.rings(alert) and minutes:
        return alert.taken_at + timedelta(minutes=minutes)
    return None


def follow(alert_id: UUID, now: datetime) -> None:
    """Bring an alert's watch and deliveries up to date. Call with the alert's row locked."""
    # Read afresh: whoever changed the priority may hold a copy from before it was taken.
    alert = Alert.objects.select_related("watch", "facility__escalation_policy").get(pk=alert_id)
    watch = getattr(alert, "watch", None) or Watch(alert=alert, top_priority=alert.priority)
    is_new = watch._state.adding
    if is_waiting(alert, now):
        watch.shown_at = watch.shown_at or max(alert.raised_at, alert.held_until or alert.raised_at)
        watch.due_at = _climb(alert, watch, now)
    else:
        is_held = alert.state == _State.OPEN and alert.held_until and alert.held_until > now
        watch.due_at = alert.held_until if is_held else comes_back_at(alert)
        watch.was_taken |= alert.state == _State.TAKEN
        if not alert.is_fault:  # a fault that is handed back is not told of again
            watch.started_at = None
        if not is_new:
            alert.deliveries.filter(status=_Status.PENDING).update(status=_Status.CANCELLED)
    watch.state, watch.priority = alert.state, alert.priority
    watch.save(force_insert=is_new)


def _climb(alert: Alert, watch: Watch, now: datetime) -> datetime | None:
    """Write the deliveries that are owed, and give the next deadline."""
    if watch.started_at is None:
        hold_ended = None if watch.was_taken else alert.held_until
        watch.started_at, watch.top_priority = hold_ended or now, alert.priority
    has_risen = alert.priority < watch.top_priority and not alert.is_fault
    watch.top_priority = min(alert.priority, watch.top_priority)
    turns = _turns(alert, watch.started_at)
    told = {} if watch._state.adding else _told(alert, watch.started_at, turns, now)
    if turns and not alert.is_fault:
        _add_repeats(turns, told, Policy.of(alert.facility), now)
    redirects = _redirects(alert, watch.started_at, told, now)
    for contact, turn in redirects.items():
        if contact in turns:
            turns[contact].append(turn)
    owed = {}
    for contact, own in turns.items():
        if contact not in told:
            if min(own) <= now:
                owed[contact] = _Reason.REOPENED if watch.was_taken else _Reason.NEW
        elif has_risen and told[contact] < now:
            owed[contact] = _Reason.MORE_URGENT
        elif any(told[contact] < turn <= now for turn in own):
            owed[contact] = _Reason.OTHER_ROOM if contact in redirects else _Reason.REMINDER
    common = {"facility": alert.facility, "alert": alert, "created_at": now, "due_at": now}
    Delivery.objects.bulk_create(
        Delivery(contact_id=contact, reason=reason, **common) for contact, reason in owed.items()
    )
    return min((turn for own in turns.values() for turn in own if turn > now), default=None)


def _redirects(
    alert: Alert, started_at: datetime, told: dict[UUID, datetime], now: datetime
) -> dict[UUID, datetime]:
    """When to tell again each contact whose last message named another room."""
    changed_at = alert.redirected_at
    if changed_at is None:
        return {}
    # A message that is on its way counts as sent now. It may have been worded before the change.
    return {
        contact: at + min(max(at - started_at, _LEAST_GAP), _MOST_GAP)
        for contact, at in told.items()
        if at <= changed_at or (at == now and now - changed_at < _MOST_GAP)
    }


def _turns(alert: Alert, started_at: datetime) -> _Turns:
    contacts = Contact.objects.filter(facility=alert.facility_id, archived=False)
    if alert.is_fault:
        hearing = contacts.filter(hears_of_faults=True).values_list("pk", flat=True)
        return {contact: [started_at] for contact in hearing}
    turns: _Turns = {}
    for contact, after_s in contacts.values_list("pk", "steps__after_s"):
        if after_s is not None:
            turns.setdefault(contact, []).append(started_at + timedelta(seconds=after_s))
    return turns


def _add_repeats(turns: _Turns, told: dict[UUID, datetime], policy: Policy, now: datetime) -> None:
    """The last step comes again, counted from each contact's last message."""
    last_turn = max(max(own) for own in turns.values())
    repeat = timedelta(minutes=policy.repeat_minutes)
    for contact, own in turns.items():
        if last_turn in own and last_turn <= now:
            own += [told.get(contact, now) + repeat, now + repeat]


def _told(alert: Alert, since: datetime, turns: _Turns, now: datetime) -> dict[UUID, datetime]:
    """When each contact was last told. One still being tried counts as now, so none pile up."""
    rows = alert.deliveries.filter(Q(status=_Status.PENDING) | Q(sent_at__gte=since))
    told: dict[UUID, datetime] = {}
    for contact, sent_at in rows.values_list("contact", "sent_at"):
        told[contact] = max(told.get(contact, since), sent_at or now)
    if dropped := told.keys() - turns.keys():
        rows.filter(contact__in=dropped, status=_Status.PENDING).update(status=_Status.CANCELLED)
    return told
