"""From a stored log to its result, slots, alerts and days.

They are stored in several short transactions, and the log is done only after the last. An attempt
that is cut short is made again from the start, and replaces what it had stored.
"""

import errno
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta
from functools import partial

from django.db import InterfaceError, OperationalError
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics import jobs, remembered
from analytics.attempts import Attempts
from analytics.clues import storable
from analytics.details import CLOCK_TOLERANCE
from analytics.detectors import BandDetector
from analytics.falls import record_falls
from analytics.labels import says_anything
from analytics.models import LogResult
from analytics.recounts import recount_now
from analytics.seams import joining_neighbours
from analytics.slots import blocks_of, replace_slots
from analytics.withdrawal import withdraw_results
from devices.models import BandLog
from devices.storage import StorageUnavailable
from motion import Analysis, LogError, MissingDetail
from motion.recognition import Recogniser

_GAPS_LISTED = 10
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_STORAGE_WAIT, _LONGEST_WAIT = timedelta(seconds=10), timedelta(hours=1)

# Sent inside the transaction that marks a log as done, with `result`.
log_analysed = Signal()


def analyse_stored_log(log_id: str) -> None:
    """A fault that is not known here leaves the claim to lapse, and uses up an attempt."""
    log = jobs.claim(log_id)
    if log is None:
        return
    try:
        _analyse(log)
    except (OperationalError, InterfaceError):
        jobs.hand_back(log, "")
        raise
    except StorageUnavailable as error:
        jobs.hand_back(log, _waits_because(str(error.strerror)), _STORAGE_WAIT)
        raise
    except OSError as error:
        if error.errno in _NO_ROOM:
            # Ever more seldom, since a log that never fits fills the disk each time.
            wait = min(max((timezone.now() - log.queued_at) / 2, _STORAGE_WAIT), _LONGEST_WAIT)
            jobs.hand_back(log, _waits_because(_("The site's disk is too full")), wait)
        raise


def _waits_because(cause: str) -> str:
    return _("%s. The log is safe, and will be tried again. Tell whoever runs this site.") % cause


def _analyse(log: BandLog) -> None:
    detector = BandDetector(log.band, log.given_placement)
    attempts = Attempts(log, detector, detector.recogniser)
    with suppress(jobs.ClaimLost):
        outcome = attempts.read()
        if isinstance(outcome, LogError):
            _store_refusal(attempts, outcome)
        elif outcome.start is None or outcome.clock_doubt:
            _hold_for_start(attempts, outcome)
        else:
            _store_results(attempts, outcome, outcome.start, detector)


def _store_refusal(attempts: Attempts, error: LogError) -> None:
    log = attempts.log
    withdraw_results(log, partial(jobs.locked, log))
    with log.facility.locked():
        _finish_without_results(attempts, error)
        if isinstance(error, MissingDetail) and attempts.has_untried_answer(error.detail):
            jobs.queue(log)


def _hold_for_start(attempts: Attempts, analysis: Analysis) -> None:
    """Without a true time there is no day and no wearer, so its falls are counted, not raised."""
    why = analysis.clock_doubt or _("The log has no clock.")
    error = MissingDetail(f"{why} {_('Say when the recording began.')}", detail="start")
    withdraw_results(attempts.log, partial(jobs.locked, attempts.log))
    with attempts.log.facility.locked():
        _finish_without_results(attempts, error, analysis)
        remembered.learn(attempts.log, analysis)


def _finish_without_results(
    attempts: Attempts, error: LogError, undated: Analysis | None = None
) -> None:
    log = attempts.log
    detail = error.detail if isinstance(error, MissingDetail) else ""
    jobs.finish(
        log,
        BandLog.Status.NEEDS_DETAIL if detail else BandLog.Status.FAILED,
        error=storable(str(error)),
        error_line=error.line,
        missing_detail=detail,
        **attempts.noted(),
        **_undated_fields(undated),
    )


def _undated_fields(analysis: Analysis | None) -> dict[str, object]:
    return {
        "undated_duration_s": analysis.duration_s if analysis else None,
        "undated_falls": len(analysis.findings) if analysis else 0,
    }


def _store_results(
    attempts: Attempts, analysis: Analysis, start: datetime, detector: BandDetector
) -> None:
    log = attempts.log
    longest = sorted(analysis.gaps, key=lambda gap: -gap.duration_s)[:_GAPS_LISTED]
    labels = analysis.activities if says_anything(analysis.activities) else None
    result = LogResult(
        log=log,
        kind=analysis.kind,
        format=storable(analysis.format),
        samples=analysis.samples,
        rate_hz=analysis.rate_hz,
        units=analysis.units,
        start=start,
        duration_s=analysis.duration_s,
        gap_count=len(analysis.gaps),
        gap_total_s=sum(gap.duration_s for gap in analysis.gaps),
        longest_gaps=[asdict(gap) for gap in sorted(longest, key=lambda gap: gap.offset_s)],
        placement=detector.placement.value,
        **_methods(analysis, detector, attempts.recogniser if labels else None),
        **asdict(analysis.timeline.tally(*analysis.timeline.span())),
    )
    result.warnings = [*map(storable, analysis.warnings), *_doubts(log, result, analysis)]
    blocks = blocks_of(log, analysis.timeline, labels, result.placement)
    with jobs.kept_alive(log):
        with joining_neighbours(log, analysis, detector, partial(jobs.locked, log)) as findings:
            result.save()
            wearer_ids = replace_slots(log, blocks)
            record_falls(log, findings, detector)
        for wearer_id in wearer_ids:
            recount_now(wearer_id)
    with log.facility.locked():
        jobs.finish(log, BandLog.Status.DONE, **attempts.noted(), **_undated_fields(None))
        remembered.learn(log, analysis)
        log_analysed.send(LogResult, result=result)


def _methods(
    analysis: Analysis, detector: BandDetector, recogniser: Recogniser | None
) -> dict[str, str]:
    if analysis.kind != LogResult.Kind.ACCELERATION:
        return {}
    judge = detector.judge_at(analysis.rate_hz)
    return {
        "detector": judge.name,
        "detector_version": judge.version,
        "recogniser": recogniser.name if recogniser else "",
        "recogniser_version": recogniser.version if recogniser else "",
    }


def _doubts(log: BandLog, result: LogResult, analysis: Analysis) -> list[str]:
    doubts = []
    # The reader lets a day pass, since it cannot be sure of the time zone as the site is.
    is_said = any("ends in the future" in warning for warning in analysis.warnings)
    if result.end > log.uploaded_at + CLOCK_TOLERANCE and not is_said:
        doubts.append(_("The log ends in the future. Check the band's clock and the time zone."))
    twins = BandLog.objects.filter(facility=log.facility, sha256=log.sha256).exclude(pk=log.pk)
    if twin := twins.first():
        doubts.append(_("The same file was also uploaded for %s. Check the band.") % twin.band)
    return doubts
