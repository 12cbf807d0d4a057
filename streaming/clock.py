"""Putting a device's times on the site's clock.

The shift changes only on good evidence: each change breaks the signal, and a chunk that is sent
again must land where it did before.

A post that is dated before the newest sample is a repeat, or late, or from a clock that has stepped
back. It is stored as late, until its run of posts clashes with stored readings or keeps pace with
the site's clock. The run is then moved to follow on from the newest sample.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from motion import Acceleration
from motion._signals import US_PER_S, to_unix_us
from streaming.models import Stream
from streaming.overlap import Overlap, overlap_of

YEAR_2000_US = 946_684_800 * US_PER_S

# A clock within these is left alone. The network can make it seem slow, but never fast.
_FAST_US, _SLOW_US = 5 * US_PER_S, 30 * US_PER_S
# An unbroken signal is broken only for an error as large as this.
_FAR_US = 300 * US_PER_S
_UNBROKEN_US = 10 * US_PER_S
_STEADY_WITHIN_US, _STEADY_FOR = 2 * US_PER_S, timedelta(seconds=5)
# Chunks that overlap by less than this only have unsteady stamps.
LEAST_STEP_US = US_PER_S // 2
_USUAL_PERIOD_US = 20_000


@dataclass(frozen=True)
class Post:
    """`signals` are by kind of chunk. All times are on the device's clock."""

    signals: Mapping[str, Acceleration]
    sent_us: int | None

    @property
    def first_us(self) -> int:
        return min(int(signal.times_us[0]) for signal in self.signals.values())

    @property
    def last_us(self) -> int:
        return max(int(signal.times_us[-1]) for signal in self.signals.values())

    @property
    def period_us(self) -> int:
        steps_us = np.diff(next(iter(self.signals.values())).times_us)
        return round(int(steps_us.mean()), -2) if steps_us.any() else _USUAL_PERIOD_US


@dataclass(frozen=True)
class Misdated:
    """What came from `since` on and was stored between these times belongs `by_us` later."""

    since: datetime
    first_us: int
    last_us: int
    by_us: int


def follow_clock(stream: Stream, post: Post, now: datetime) -> tuple[int, Misdated | None]:
    """Update the stream. Returns the shift for this post, and any earlier posts to move."""
    if stream.earlier_shift_us is not None and _is_from_before_the_step(stream, post, now):
        return stream.earlier_shift_us, None
    was_us, newest_us = stream.shift_us, stream.newest_us
    goes_back = clashes = False
    if newest_us is not None and post.first_us <= newest_us - LEAST_STEP_US:
        overlap = overlap_of(stream.band_id, post.signals, was_us)
        if overlap == Overlap.REPEATS and post.last_us <= newest_us:
            return was_us, None
        if overlap == Overlap.ADJOINS and stream.run_since and not _joins_run(stream, post):
            return was_us, None  # a late chunk, which must not interrupt the run
        clashes = overlap == Overlap.CLASHES
        goes_back = clashes or post.last_us < newest_us
    stored_until_us = _note_run(stream, post, goes_back, now)
    behind_us = to_unix_us(now) - max(post.last_us, post.sent_us or 0)
    keeps_pace = _keeps_pace(stream, behind_us - was_us, goes_back, now)
    shift_us = _shift_by_arrival(stream, post, behind_us, keeps_pace)
    if goes_back and (clashes or keeps_pace or (shift_us is not None and shift_us > was_us)):
        shift_us = _shift_after_step(stream, post, shift_us, now)
    if shift_us is None:
        stream.newest_us = max(post.last_us, newest_us or 0)
        return was_us, None
    misdated, first_us, since = None, stream.run_first_us, stream.run_since
    if shift_us > was_us and first_us is not None and since:
        stream.earlier_shift_us, stream.earlier_newest_us = was_us, newest_us
        stream.step_us = first_us
        if stored_until_us is not None:
            misdated = Misdated(
                since, first_us + was_us, stored_until_us + was_us, shift_us - was_us
            )
    stream.shift_us, stream.newest_us = shift_us, post.last_us
    stream.run_since = stream.run_first_us = stream.run_last_us = None
    return shift_us, misdated


def _shift_by_arrival(stream: Stream, post: Post, behind_us: int, keeps_pace: bool) -> int | None:
    """None unless the time at which the post came shows that the shift is wrong."""
    error_us, newest_us = behind_us - stream.shift_us, stream.newest_us
    seems_right = -_FAST_US <= behind_us <= _SLOW_US
    continues = newest_us is not None and (
        post.first_us - _UNBROKEN_US <= newest_us <= post.last_us + _UNBROKEN_US
    )
    is_steadily_late = keeps_pace and error_us > _FAR_US
    if continues:
        is_wrong = error_us < -_FAR_US or is_steadily_late
    else:
        # Without the time of sending, a slow clock looks like a late chunk.
        is_ancient = post.last_us + stream.shift_us < YEAR_2000_US
        is_told = post.sent_us is not None or seems_right or is_ancient
        is_wrong = error_us < -_FAST_US or is_steadily_late or (error_us > _SLOW_US and is_told)
    if not is_wrong:
        return None
    # In whole milliseconds, so that times stay as streaming.samples rounded them.
    return 0 if seems_right else round(behind_us, -3)


def _shift_after_step(
    stream: Stream, post: Post, by_arrival_us: int | None, now: datetime
) -> int | None:
    """So that the run follows on from the newest sample, unless time passed between them."""
    assert stream.newest_us is not None
    assert stream.run_first_us is not None
    unbroken_us = stream.shift_us + stream.newest_us + post.period_us - stream.run_first_us
    if _is_ahead(post, unbroken_us, now):
        return by_arrival_us
    if stream.run_since and stream.posting_since and stream.posting_since >= stream.run_since:
        by_arrival_us = round(to_unix_us(now) - max(post.last_us, post.sent_us or 0), -3)
    has_paused = by_arrival_us is not None and by_arrival_us > unbroken_us + _STEADY_WITHIN_US
    return by_arrival_us if has_paused else unbroken_us


def _joins_run(stream: Stream, post: Post) -> bool:
    return abs(post.first_us - (stream.run_last_us or 0)) <= _UNBROKEN_US


def _note_run(stream: Stream, post: Post, goes_back: bool, now: datetime) -> int | None:
    """Keep the span of the run of posts that go back. Returns where it ended before this one."""
    first_us, last_us = stream.run_first_us, stream.run_last_us
    if not goes_back:
        stream.run_since = stream.run_first_us = stream.run_last_us = None
        return None
    if first_us is None or last_us is None or not _joins_run(stream, post):
        stream.run_since, stream.run_first_us, stream.run_last_us = now, post.first_us, post.last_us
        return None
    stream.run_first_us = min(first_us, post.first_us)
    stream.run_last_us = max(last_us, post.last_us)
    return last_us


def _keeps_pace(stream: Stream, error_us: int, goes_back: bool, now: datetime) -> bool:
    """A backlog catches up. A stream that keeps pace while it is behind has a slow clock."""
    if error_us <= _FAR_US and not goes_back:
        stream.lag_us = stream.lagging_since = None
        return False
    since, lag_us = stream.lagging_since, stream.lag_us
    if since is None or lag_us is None or abs(error_us - lag_us) > _STEADY_WITHIN_US:
        stream.lag_us, stream.lagging_since = error_us, now
        return False
    return now - since >= _STEADY_FOR


def _is_from_before_the_step(stream: Stream, post: Post, now: datetime) -> bool:
    """Whether it is a repeat, or late, from before the clock last stepped back."""
    shift_us, newest_us = stream.earlier_shift_us or 0, stream.earlier_newest_us or 0
    if post.first_us > newest_us + _UNBROKEN_US:
        return False
    overlap = overlap_of(stream.band_id, post.signals, shift_us)
    was_among_the_last = post.last_us >= newest_us - _UNBROKEN_US
    if overlap == Overlap.REPEATS or (was_among_the_last and _is_ahead(post, stream.shift_us, now)):
        return True
    return overlap == Overlap.ADJOINS and (
        post.last_us < (stream.step_us or 0)
        or _is_ahead(post, stream.shift_us, now)
        or overlap_of(stream.band_id, post.signals, stream.shift_us) == Overlap.CLASHES
    )


def _is_ahead(post: Post, shift_us: int, now: datetime) -> bool:
    """Whether this shift dates it too far in the future to be right."""
    return post.last_us + shift_us > to_unix_us(now) + _FAST_US + _STEADY_WITHIN_US
