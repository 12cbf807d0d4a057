"""Tying the falls of a log to alerts. Call inside `facility.locked()`."""

from collections.abc import Iterable
from datetime import timedelta

from django.utils.translation import gettext as _

from alerts import evidence, raising
from alerts.models import Alert, Evidence
from analytics.detectors import BandDetector
from analytics.models import DetectedFall, LogEdges
from devices.models import BandLog
from motion import Placement
from motion.falls import SAME_FALL_S, Finding

# The signal around an impact that decides whether it is a fall of its own.
_JUDGED_FROM_S = (-7, 3)


def record_falls(log: BandLog, findings: Iterable[Finding], detector: BandDetector) -> None:
    unsupported = _replace(log, list(log.falls.all()), findings, detector)
    _note(unsupported, _("The log was read again and shows no fall at this time."))
    _correct_placements(log, detector.placement)


def revise_falls(
    log: BandLog, earlier: list[DetectedFall], findings: Iterable[Finding], detector: BandDetector
) -> None:
    """Replace some of a log's falls, now that more of the recording around them is known."""
    unsupported = _replace(log, earlier, findings, detector)
    _note(unsupported, _("Read with the logs next to it, this no longer looks like a fall."))


def withdraw_falls(log: BandLog) -> None:
    """The links stay, so that the same alerts are found again once the log can be read."""
    note = _("The log could not be read again, so it shows no fall for now. It may still be one.")
    _note(_own_alerts(log.falls.all()), note)


def _replace(
    log: BandLog, earlier: list[DetectedFall], findings: Iterable[Finding], detector: BandDetector
) -> dict[Alert, float]:
    """Returns the alerts that nothing supports any more."""
    left = _own_alerts(earlier)
    log.falls.filter(pk__in=[fall.pk for fall in earlier]).delete()
    for found in findings:
        fall = found.fall
        # If the band or start was corrected, the fall keeps its alert and what nurses wrote on it.
        own = next((a for a, s in left.items() if abs(s - fall.offset_s) <= SAME_FALL_S), None)
        # Live data raises alerts under this lock alone.
        with log.band.locked():
            alert = _alert_for(log, found, own, detector)
        if alert:
            left.pop(alert, None)
            log.falls.create(alert=alert, offset_s=fall.offset_s, score=fall.score)
    return left


def _alert_for(
    log: BandLog, found: Finding, own: Alert | None, detector: BandDetector
) -> Alert | None:
    alert = raising.alert_for_fall(log.band, found.moment)
    if own and (alert is None or (alert == own and own.band != log.band)):
        raising.move_fall(own, log, found)
        alert = own
    # A stream was judged as it came, with signal that may not be in any log yet.
    was_live, judge = log.is_streamed, detector.judge_of(found)
    if alert is None:
        if was_live and _is_cut_short(log, found):
            return None
        return raising.raise_fall(log.band, found, judge, log.queued_at)
    is_same_band = alert.band_id == log.band_id
    if (
        is_same_band
        and Evidence.objects.filter(alert=alert).exclude(placement=judge.placement).exists()
    ):
        raising.judge_again(alert, found, judge)
    is_only_source = alert == own and alert.live_delay_s is None and not was_live
    raising.follow_up(alert, log.band, found, judge, log.queued_at, replaces=is_only_source)
    return alert


def _correct_placements(log: BandLog, placement: Placement) -> None:
    """Of alerts in which this reading saw no fall, so that they teach no other place's model."""
    for span in LogEdges.objects.filter(log=log).values_list("first", "last"):
        within = Alert.objects.filter(
            band=log.band, occurred_at__range=span, evidence__isnull=False
        )
        for alert in within.exclude(evidence__placement=placement):
            evidence.correct_placement(alert, placement)


def _is_cut_short(log: BandLog, found: Finding) -> bool:
    spans = LogEdges.objects.filter(band=log.band)
    moments = (found.moment + timedelta(seconds=s) for s in _JUDGED_FROM_S)
    return not all(spans.filter(first__lte=at, last__gte=at).exists() for at in moments)


def _own_alerts(falls: Iterable[DetectedFall]) -> dict[Alert, float]:
    """The alerts that no other log supports, each with its offset in this one."""
    return {
        f.alert: f.offset_s for f in falls if not f.alert.detections.exclude(log=f.log).exists()
    }


def _note(alerts: Iterable[Alert], note: str) -> None:
    # Only a nurse closes an alert: the first reading may have been the right one.
    for alert in alerts:
        raising.note_correction(alert, note)
