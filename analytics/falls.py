"""Tying the falls of a log to alerts. Call inside `facility.locked()`."""

from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from alerts import raising
from alerts.models import Alert
from devices.models import BandLog
from motion import Analysis
from motion.falls import SAME_FALL_S, Detector


def record_falls(log: BandLog, analysis: Analysis, start: datetime, detector: Detector) -> None:
    earlier = _own_alerts(log)
    log.falls.all().delete()
    for fall, trace in zip(analysis.falls, analysis.traces, strict=True):
        moment = start + timedelta(seconds=fall.offset_s)
        # If the band or start was corrected, the fall keeps its alert and what nurses wrote on it.
        own = next((a for a, s in earlier.items() if abs(s - fall.offset_s) <= SAME_FALL_S), None)
        alert = raising.alert_for_fall(log.band, moment)
        if own and (alert is None or alert == own):
            alert = own
            if (own.band, own.occurred_at) != (log.band, moment):
                raising.move_fall(own, log, moment)
        alert = alert or raising.raise_fall(log, moment, fall, trace, detector)
        earlier.pop(alert, None)
        log.falls.create(alert=alert, offset_s=fall.offset_s, score=fall.score)
    _note_unsupported(earlier)


def withdraw_falls(log: BandLog) -> None:
    """The links stay, so that the same alerts are found again once the log can be read."""
    _note_unsupported(_own_alerts(log))


def _own_alerts(log: BandLog) -> dict[Alert, float]:
    """The alerts that no other log supports, each with its offset in this one."""
    falls = log.falls.select_related("alert")
    return {f.alert: f.offset_s for f in falls if not f.alert.detections.exclude(log=log).exists()}


def _note_unsupported(alerts: dict[Alert, float]) -> None:
    # Only a nurse closes an alert: the first reading may have been the right one.
    for alert in alerts:
        raising.note_correction(alert, _("The log was read again and shows no fall at this time."))
