"""Finding falls as a stream comes in, with the same detector and result as in a whole log.

A chunk can only change the verdict on impacts within seconds of it, so only those are examined.
A fall is raised once the signal around it is whole, or once the rest has failed to come.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from alerts import raising
from alerts.evidence import Judge
from alerts.isolation import attempt_each
from alerts.models import Alert
from analytics.detectors import BandDetector
from devices.models import Band
from motion._signals import GAP_US, US_PER_S, from_unix_us, to_unix_us
from motion.falls import FOLLOW_S, Detector, Finding, FourPhaseDetector, examine
from streaming.window import Window, window_of

# The detector reads 3 s on each side of an impact, and of any in the 4 s before it.
_BEFORE_US, _AFTER_US = 7 * US_PER_S, 3 * US_PER_S
_TRACE_BEFORE_US = 10 * US_PER_S
_FOLLOW_US = FOLLOW_S * US_PER_S
# How long to wait for a missing chunk, beyond the time that one takes to record.
_PATIENCE = timedelta(seconds=5)
_LONGEST_CHUNK_US = 25 * US_PER_S


@dataclass(frozen=True)
class Judgement:
    """`due_at` is when to look again, if a fall waits for more signal or is being followed."""

    rate_hz: float | None
    fault: str = ""
    due_at: datetime | None = None


def judge(
    band: Band,
    first_us: int,
    last_us: int,
    came_in: datetime,
    now: datetime,
    *,
    follows: bool = False,
) -> Judgement:
    """Raise each fall that the samples of this span bear on.

    Following up an earlier fall takes minutes of signal, so a request leaves that to the monitor.
    """
    detector = BandDetector(band)
    reach_us = _reach_us(detector.at(from_unix_us(first_us)))
    earlier_us = _followed_impacts_us(band, first_us)
    # A slow band's next sample can come a whole step after the reach of an impact has ended.
    low_us = min([first_us - reach_us - GAP_US, *(earlier_us if follows else [])])
    high_us = last_us + _TRACE_BEFORE_US
    window = window_of(band, low_us - _TRACE_BEFORE_US, high_us + _FOLLOW_US)
    waits = [now] if earlier_us and not follows else []
    ready = []
    for found in examine(window.signal, detector) if len(window.signal.times_us) else []:
        if not low_us <= found.impact_us <= high_us or _is_unsound(window, found):
            continue
        if (until := _wait_for(window, found.impact_us, reach_us)) and until > now:
            waits.append(until)
        else:
            ready.append(found)
    attempt_each(lambda found: _record(band, found, detector.judge_of(found), came_in), ready)
    return Judgement(window.signal.rate_hz, window.fault(), min(waits, default=None))


def _reach_us(detector: Detector) -> int:
    """How long after an impact the verdict on it can still change."""
    if not isinstance(detector, FourPhaseDetector):
        return _AFTER_US
    rule = detector.thresholds
    return _AFTER_US + round((rule.bump_fall_s + rule.damping_s + rule.recovery_s) * US_PER_S)


def _followed_impacts_us(band: Band, first_us: int) -> list[int]:
    span = from_unix_us(first_us - _FOLLOW_US), from_unix_us(first_us)
    alerts = Alert.objects.filter(band=band, kind=Alert.Kind.FALL, occurred_at__range=span)
    # A band's own flag may have dated the fall a little after its impact.
    return [to_unix_us(at) - _BEFORE_US for at in alerts.values_list("occurred_at", flat=True)]


def _is_unsound(window: Window, found: Finding) -> bool:
    """In the wrong units, every movement is an impact."""
    near = window.pieces_within(found.impact_us - _AFTER_US, found.impact_us + _AFTER_US)
    return bool(Window.of(near).fault())


def _wait_for(window: Window, impact_us: int, reach_us: int) -> datetime | None:
    """Until when, if part of the signal around an impact has not come."""
    newest_us = int(window.signal.times_us[-1])
    span = (
        impact_us - _BEFORE_US,
        max(impact_us + _AFTER_US, min(impact_us + reach_us, newest_us - 1)),
    )
    if window.is_whole(*span):
        return None
    return max(
        (
            piece.received_at
            + timedelta(microseconds=min(piece.last_us - piece.first_us, _LONGEST_CHUNK_US))
            + _PATIENCE
            for piece in window.pieces_within(*span)
            if piece.received_at
        ),
        default=None,
    )


def _record(band: Band, found: Finding, judge: Judge, came_in: datetime) -> None:
    with band.locked():
        alert = raising.alert_for_fall(band, found.moment)
        if alert is None:
            raising.raise_fall(band, found, judge, came_in, is_live=True)
        else:
            raising.follow_up(alert, band, found, judge, came_in, is_live=True)
