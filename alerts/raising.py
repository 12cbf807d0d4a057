"""Raising an alert once, and keeping it with the right wearer.

Call inside `facility.locked()`, or for live data inside `band.locked()`, which never waits for an
upload's results to be stored.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import evidence, facts, rooms, urgency
from alerts.changes import follow_change
from alerts.isolation import optional
from alerts.models import Alert, AlertEvent, Evidence
from devices.models import PLACEMENTS, Band, BandLog, WearPeriod
from devices.wear import wearer_at
from motion.falls import SAME_FALL_S, Finding
from prompts import holding
from residents.database import in_batches
from residents.models import Wearer
from ui.templatetags.wording import when_exactly

_Source = Alert.RoomSource
_SAME_FALL = timedelta(seconds=SAME_FALL_S)


def alert_for_fall(band: Band, moment: datetime) -> Alert | None:
    """The alert that this fall already has, from another log or the wearer's other band."""
    same_source = Q(band=band)
    if wearer := wearer_at(band, moment):
        same_source |= Q(wearer=wearer)
    near = Alert.objects.filter(occurred_at__range=(moment - _SAME_FALL, moment + _SAME_FALL))
    return near.filter(same_source, kind=Alert.Kind.FALL).first()


def raise_fall(
    band: Band, found: Finding, judge: evidence.Judge, came_in: datetime, *, is_live: bool = False
) -> Alert:
    """`came_in` is when the site received the signal."""
    alert = Alert(
        facility_id=band.facility_id,
        kind=Alert.Kind.FALL,
        reason=found.fall.reason,
        band=band,
        occurred_at=found.moment,
    )
    _add_finding(alert, found, came_in, is_live)
    attribute(alert)
    open_alert(alert)
    with optional("its evidence", alert.pk):
        evidence.keep(alert, found, judge)
    return alert


def open_alert(alert: Alert) -> None:
    """Save a new alert of any kind, with its facts set, so that whoever must hear of it does."""
    is_live = alert.live_delay_s is not None
    if is_live and urgency.is_late(urgency.Facts.of(alert)):
        alert.reason += " " + _("It reached the site late.")
    urgency.assess(alert)
    alert.save()
    alert.history.create(kind=AlertEvent.Kind.RAISED, note=alert.afterwards)
    if is_live and alert.kind == Alert.Kind.FALL:
        _hold_to_ask(alert)
    follow_change(alert)


def attribute(alert: Alert) -> None:
    """Set the wearer and the room from the alert's band and time."""
    alert.wearer = wearer_at(alert.band, alert.occurred_at) if alert.band else None
    rooms.locate(alert)


def follow_up(
    alert: Alert,
    band: Band,
    found: Finding,
    judge: evidence.Judge,
    came_in: datetime,
    *,
    is_live: bool = False,
    replaces: bool = False,
) -> None:
    """Take in another recording of a fall. `replaces` is for a new reading of its only one."""
    with facts.recording(alert):
        was = alert.sequel
        if replaces:
            facts.forget_aftermath(alert)
        _add_finding(alert, found, came_in, is_live)
        if alert.sequel != was and alert.afterwards:
            alert.history.create(kind=AlertEvent.Kind.FOLLOWED, note=alert.afterwards)
    with optional("more evidence", alert.pk):
        if not Evidence.objects.filter(alert=alert).exists():  # the band's own flag raised it
            evidence.keep(alert, found, judge)
        elif band.pk == alert.band_id:
            evidence.widen(alert, found)


def judge_again(alert: Alert, found: Finding, judge: evidence.Judge) -> None:
    """For a log that was first analysed as worn somewhere else."""
    shift_s = (found.moment - alert.occurred_at).total_seconds()
    trace = replace(found.trace, offsets_s=found.trace.offsets_s + shift_s)
    evidence.keep(alert, replace(found, trace=trace), judge)
    words = _("The log was read again as worn on the %(place)s. It had said: %(reason)s")
    place = PLACEMENTS[judge.placement].lower()
    note_correction(alert, words % {"place": place, "reason": alert.reason})
    alert.reason = found.fall.reason
    alert.save(update_fields=["reason"])


def move_fall(alert: Alert, log: BandLog, found: Finding) -> None:
    """For a log whose band or start was corrected."""
    with facts.recording(alert), timezone.override(log.facility.zone):
        was = {"who": alert.who, "time": when_exactly(alert.occurred_at)}
        _redate(alert, log.band, found.moment)
        _add_finding(alert, found, log.queued_at, is_live=False)
        note_correction(alert, _("The log was corrected. It had said %(who)s, %(time)s.") % was)


def redate_streamed_fall(alert: Alert, moment: datetime) -> None:
    """For a fall that was dated by a clock that had stepped back. Its signal is judged again."""
    with facts.recording(alert), timezone.override(alert.facility.zone):
        note = _("The device's clock had stepped back. It had said %s.")
        note_correction(alert, note % when_exactly(alert.occurred_at))
        _redate(alert, alert.band, moment)
        facts.forget_aftermath(alert)
        facts.add_arrival(alert, facts.delay_s(moment, alert.raised_at), is_live=True)
    evidence.discard(alert)


def note_correction(alert: Alert, note: str) -> None:
    alert.history.create(kind=AlertEvent.Kind.CORRECTED, note=note)


def note_corrections(alert_ids: Iterable[UUID], note: str) -> None:
    AlertEvent.objects.bulk_create(
        AlertEvent(alert_id=pk, kind=AlertEvent.Kind.CORRECTED, note=note) for pk in alert_ids
    )


def follow_wear_change(period: WearPeriod, **signal: object) -> None:
    """In a few queries, however many alerts the period has."""
    # A missed fall is a nurse's word about a person, whichever band they had.
    alerts = Alert.objects.filter(band=period.band, kind__in=Alert.BAND_KINDS).order_by()
    alerts = alerts.filter(occurred_at__gte=period.start)
    alerts = alerts.filter(occurred_at__lt=period.end) if period.end else alerts
    spans = list(WearPeriod.objects.filter(band=period.band).values_list("wearer", "start", "end"))
    moves: dict[tuple[UUID | None, UUID | None], list[UUID]] = defaultdict(list)
    for pk, at, was_id in alerts.values_list("pk", "occurred_at", "wearer"):
        worn = (who for who, start, end in spans if start <= at and (end is None or at < end))
        wearer_id: UUID | None = next(worn, None)
        if wearer_id != was_id:
            moves[was_id, wearer_id].append(pk)
    wearers = Wearer.objects.in_bulk({pk for pair in moves for pk in pair if pk})
    for (old_id, new_id), ids in moves.items():
        was = Alert(kind=Alert.Kind.FALL, band=period.band, wearer=wearers.get(old_id)).who
        _give_to(wearers.get(new_id), ids, _("The wearer was corrected. It had said %s.") % was)


def _give_to(wearer: Wearer | None, alert_ids: list[UUID], note: str) -> None:
    usual_id = wearer.room_id if wearer else None
    for ids in in_batches(alert_ids):
        alerts = Alert.objects.filter(pk__in=ids)
        alerts.update(wearer=wearer, current_room=None)
        unheard = alerts.filter(room_source__in=["", _Source.USUAL])
        unheard.update(room=usual_id, room_source=_Source.USUAL if usual_id else "")
    note_corrections(alert_ids, note)


def _hold_to_ask(alert: Alert) -> None:
    prompt = None
    with optional("asking the wearer", alert.pk):
        prompt = holding.ask(alert)
    if prompt:
        # As if unanswered from the start, so that nothing need run at the deadline.
        alert.held_until, alert.answer = prompt.deadline, Alert.Answer.NONE
        urgency.assess(alert)
        alert.save(update_fields=["held_until", "answer", "priority"])


def _add_finding(alert: Alert, found: Finding, came_in: datetime, is_live: bool) -> None:
    delay_s = facts.delay_s(found.moment, came_in)
    facts.add_arrival(alert, delay_s, is_live=is_live)
    facts.add_aftermath(alert, found.aftermath, delay_s)


def _redate(alert: Alert, band: Band | None, moment: datetime) -> None:
    if abs(moment - alert.occurred_at) > _SAME_FALL:
        # They were counted from the wrong time.
        alert.live_delay_s = alert.log_delay_s = alert.stillness_delay_s = None
    alert.band, alert.occurred_at, alert.current_room = band, moment, None
    attribute(alert)
