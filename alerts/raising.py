"""Raising a fall once, and keeping it with the right wearer. Call inside `facility.locked()`."""

from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.models import Alert, AlertEvent, Evidence
from devices.models import Band, BandLog, WearPeriod
from devices.wear import wearer_at
from motion.falls import SAME_FALL_S, Detector, Fall, Trace
from residents.models import Wearer
from ui.templatetags.wording import when_exactly

# Someone who fell within this time may still be on the floor. An older fall is for review.
_URGENT_FOR = timedelta(hours=1)


def alert_for_fall(band: Band, moment: datetime) -> Alert | None:
    """The alert that this fall already has, from another log or the wearer's other band."""
    same_source = Q(band=band)
    if wearer := wearer_at(band, moment):
        same_source |= Q(wearer=wearer)
    reach = timedelta(seconds=SAME_FALL_S)
    near = Alert.objects.filter(occurred_at__range=(moment - reach, moment + reach))
    return near.filter(same_source, kind=Alert.Kind.FALL).first()


def raise_fall(
    log: BandLog, moment: datetime, fall: Fall, trace: Trace, detector: Detector
) -> Alert:
    alert = Alert(facility=log.facility, kind=Alert.Kind.FALL, reason=fall.reason)
    _place(alert, log, moment)
    alert.save()
    axes = dict(zip(("x_g", "y_g", "z_g"), trace.xyz_g.round(4).tolist(), strict=True))
    Evidence.objects.create(
        alert=alert,
        detector=detector.name,
        detector_version=detector.version,
        score=fall.score,
        peak_g=fall.peak_g,
        trace={"offset_s": trace.offsets_s.round(4).tolist(), **axes},
    )
    alert.history.create(kind=AlertEvent.Kind.RAISED)
    return alert


def move_fall(alert: Alert, log: BandLog, moment: datetime) -> None:
    """For a log whose band or start was corrected."""
    with timezone.override(log.facility.zone):
        was = {"who": alert.who, "time": when_exactly(alert.occurred_at)}
    _place(alert, log, moment)
    alert.save(update_fields=["band", "occurred_at", "priority", "wearer", "room", "room_source"])
    note_correction(alert, _("The log was corrected. It had said %(who)s, %(time)s.") % was)


def note_correction(alert: Alert, note: str) -> None:
    alert.history.create(kind=AlertEvent.Kind.CORRECTED, note=note)


def follow_wear_change(period: WearPeriod, **signal: object) -> None:
    alerts = Alert.objects.filter(band=period.band, occurred_at__gte=period.start)
    for alert in alerts.filter(occurred_at__lt=period.end) if period.end else alerts:
        wearer, was = wearer_at(period.band, alert.occurred_at), alert.who
        if wearer != alert.wearer:
            _give_to(alert, wearer)
            alert.save(update_fields=["wearer", "room", "room_source"])
            note_correction(alert, _("The wearer was corrected. It had said %s.") % was)


def _place(alert: Alert, log: BandLog, moment: datetime) -> None:
    # Its age when the log came in: a delay of ours must not make a fall less urgent.
    is_recent = log.queued_at - moment <= _URGENT_FOR
    alert.band, alert.occurred_at = log.band, moment
    alert.priority = Alert.Priority.URGENT if is_recent else Alert.Priority.REVIEW
    _give_to(alert, wearer_at(log.band, moment))


def _give_to(alert: Alert, wearer: Wearer | None) -> None:
    alert.wearer = wearer
    alert.room = wearer.room if wearer else None
    alert.room_source = Alert.RoomSource.USUAL if alert.room else ""
