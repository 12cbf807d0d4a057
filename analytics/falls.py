"""Tying the falls of a log to alerts. Call inside `facility.locked()`."""

import operator
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils.translation import gettext as _

from alerts import evidence, raising
from alerts.models import Alert, Evidence
from analytics import jobs
from analytics.detectors import BandDetector
from analytics.models import DetectedFall, LogEdges
from devices.models import BandLog
from motion import Placement
from motion.falls import FOLLOW_S, SAME_FALL_S, Finding
from residents.database import in_batches, in_short_transactions

# The signal around an impact that decides whether it is a fall of its own.
_JUDGED_FROM_S = (-7, 3)
_MOST_AT_ONCE = 4
_SEAM = timedelta(seconds=FOLLOW_S + 30)


def record_falls(log: BandLog, findings: Iterable[Finding], detector: BandDetector) -> None:
    """Of many falls, most are written straight after the commit, in short transactions.

    Mark the log as done only after that, so that an attempt that is cut short is made again.
    """
    latest_first = sorted(findings, key=lambda found: -found.impact_us)
    replacement = _Replacement(log, list(log.falls.all()), detector)
    later = _far_from_the_ends(log, latest_first) if len(latest_first) > _MOST_AT_ONCE else []
    put_off = {found.impact_us for found in later}
    for found in reversed(latest_first):
        if found.impact_us not in put_off:
            replacement.add(found)

    def finish() -> None:
        replacement.finish(_("The log was read again and shows no fall at this time."))
        _correct_placements(log, detector.placement)

    if later:
        steps: list[Callable[[], None]] = [partial(replacement.add, found) for found in later]
        steps.append(finish)
        lock = partial(jobs.locked, log)
        transaction.on_commit(lambda: in_short_transactions(steps, operator.call, lock))
    else:
        finish()


def revise_falls(
    log: BandLog, earlier: list[DetectedFall], findings: Iterable[Finding], detector: BandDetector
) -> None:
    """Replace some of a log's falls, now that more of the recording around them is known."""
    replacement = _Replacement(log, earlier, detector)
    for found in findings:
        replacement.add(found)
    replacement.finish(_("Read with the logs next to it, this no longer looks like a fall."))


def withdraw_falls(log: BandLog) -> None:
    """The links stay, so that the same alerts are found again once the log can be read."""
    note = _("The log could not be read again, so it shows no fall for now. It may still be one.")
    raising.note_corrections({fall.alert_id for fall in _own(log, log.falls.all())}, note)


class _Replacement:
    """New findings in place of some of a log's falls. It may be cut short between any two."""

    def __init__(self, log: BandLog, earlier: list[DetectedFall], detector: BandDetector) -> None:
        self._log, self._detector = log, detector
        # Each stays until it is replaced, since it is what ties a corrected log to its alert.
        self._left = _own(log, earlier)
        _delete(set(earlier) - set(self._left))

    def add(self, found: Finding) -> None:
        log, fall = self._log, found.fall
        # If the band or start was corrected, the fall keeps its alert and what nurses wrote on it.
        own = next((f for f in self._left if abs(f.offset_s - fall.offset_s) <= SAME_FALL_S), None)
        # Live data raises alerts under this lock alone.
        with log.band.locked():
            alert = _alert_for(log, found, own.alert if own else None, self._detector)
        if alert:
            _delete([each for each in self._left if each.alert_id == alert.pk])
            self._left = [each for each in self._left if each.alert_id != alert.pk]
            log.falls.create(alert=alert, offset_s=fall.offset_s, score=fall.score)

    def finish(self, note: str) -> None:
        # Only a nurse closes an alert: the first reading may have been the right one.
        raising.note_corrections({fall.alert_id for fall in self._left}, note)
        _delete(self._left)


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


def _far_from_the_ends(log: BandLog, findings: list[Finding]) -> list[Finding]:
    """Those that no neighbouring log can revise meanwhile."""
    span = LogEdges.objects.filter(log=log).values_list("first", "last").first()
    return [f for f in findings if not span or span[0] + _SEAM < f.moment < span[1] - _SEAM]


def _own(log: BandLog, falls: Iterable[DetectedFall]) -> list[DetectedFall]:
    """Those whose alert no other log supports."""
    others = DetectedFall.objects.filter(alert__detections__log=log).exclude(log=log)
    shared = set(others.values_list("alert", flat=True))
    return [fall for fall in falls if fall.alert_id not in shared]


def _delete(falls: Iterable[DetectedFall]) -> None:
    for ids in in_batches([fall.pk for fall in falls]):
        DetectedFall.objects.filter(pk__in=ids).delete()
