"""From a stored log to its result, slots and alerts, which appear together or not at all."""

from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta

from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics import jobs
from analytics.detectors import BandDetector
from analytics.falls import withdraw_falls
from analytics.models import LogResult
from analytics.reading import analyse_file
from analytics.seams import forget_edges, record_with_neighbours
from analytics.slots import replace_slots
from analytics.uploads import Details
from devices.models import BandLog
from motion import Analysis, LogError, MissingDetail
from motion.activity import Timeline

_GAPS_LISTED = 10
_CLOCK_TOLERANCE = timedelta(minutes=5)

# Sent inside the transaction that stores a log's results, with `result`.
log_analysed = Signal()


def analyse_stored_log(log_id: str) -> None:
    """Any fault but a bad file leaves the claim to lapse, and the sweep tries again."""
    log = jobs.claim(log_id)
    if log is None:
        return
    detector = BandDetector(log.band)
    with suppress(jobs.ClaimLost):
        try:
            analysis, start = _read(log, detector)
        except LogError as error:
            _store_refusal(log, error)
        else:
            _store_results(log, analysis, start, detector)


def _read(log: BandLog, detector: BandDetector) -> tuple[Analysis, datetime]:
    options = Details.of(log).as_options(log.facility.zone)
    analysis = analyse_file(log, options, detector)
    if analysis.start is None:
        raise MissingDetail(
            _("The log has no clock. Say when the recording began."), detail="start"
        )
    return analysis, analysis.start


def _store_refusal(log: BandLog, error: LogError) -> None:
    detail = error.detail if isinstance(error, MissingDetail) else ""
    status = BandLog.Status.NEEDS_DETAIL if detail else BandLog.Status.FAILED
    with log.facility.locked():
        jobs.finish(log, status, error=str(error), error_line=error.line, missing_detail=detail)
        # An earlier reading of this log, with other details, may have left results.
        if LogResult.objects.filter(log=log).delete()[0]:
            replace_slots(log, Timeline())
            withdraw_falls(log)
            forget_edges(log)


def _store_results(
    log: BandLog, analysis: Analysis, start: datetime, detector: BandDetector
) -> None:
    longest = sorted(analysis.gaps, key=lambda gap: -gap.duration_s)[:_GAPS_LISTED]
    has_falls = analysis.kind == LogResult.Kind.ACCELERATION
    result = LogResult(
        log=log,
        kind=analysis.kind,
        samples=analysis.samples,
        rate_hz=analysis.rate_hz,
        units=analysis.units,
        start=start,
        duration_s=analysis.duration_s,
        gap_count=len(analysis.gaps),
        gap_total_s=sum(gap.duration_s for gap in analysis.gaps),
        longest_gaps=[asdict(gap) for gap in sorted(longest, key=lambda gap: gap.offset_s)],
        detector=detector.name if has_falls else "",
        detector_version=detector.version if has_falls else "",
        **asdict(analysis.timeline.tally(*analysis.timeline.span())),
    )
    result.warnings = [*analysis.warnings, *_doubts(log, result)]
    with log.facility.locked():
        jobs.finish(log, BandLog.Status.DONE)
        result.save()
        replace_slots(log, analysis.timeline)
        record_with_neighbours(log, analysis, detector)
        log_analysed.send(LogResult, result=result)


def _doubts(log: BandLog, result: LogResult) -> list[str]:
    doubts = []
    if result.end > timezone.now() + _CLOCK_TOLERANCE:
        doubts.append(_("The log ends in the future. Check the band's clock and the time zone."))
    if result.start.year < 2000:
        doubts.append(_("The log begins before 2000. The band's clock may have been reset."))
    twins = BandLog.objects.filter(facility=log.facility, sha256=log.sha256).exclude(pk=log.pk)
    if twin := twins.first():
        doubts.append(_("The same file was also uploaded for %s. Check the band.") % twin.band)
    return doubts
