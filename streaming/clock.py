"""Putting a device's times on the site's clock.

The shift changes only on good evidence: each change breaks the signal, and a chunk that is sent
again must land where it did before.
"""

from datetime import datetime, timedelta

from motion._signals import US_PER_S, to_unix_us
from streaming.models import Stream

YEAR_2000_US = 946_684_800 * US_PER_S

# A clock within these is left alone. The network can make it seem slow, but never fast.
_FAST_US, _SLOW_US = 5 * US_PER_S, 30 * US_PER_S
# An unbroken signal is broken only for an error as large as this.
_FAR_US = 300 * US_PER_S
_UNBROKEN_US = 10 * US_PER_S
_STEADY_WITHIN_US, _STEADY_FOR = 2 * US_PER_S, timedelta(seconds=5)


def follow_clock(
    stream: Stream, first_us: int, last_us: int, sent_us: int | None, now: datetime
) -> None:
    """Update `stream.shift_us` from a post's first and last sample, and when it was sent."""
    behind_us = to_unix_us(now) - max(last_us, sent_us or 0)
    error_us, newest_us = behind_us - stream.shift_us, stream.newest_us
    seems_right = -_FAST_US <= behind_us <= _SLOW_US
    continues = (
        newest_us is not None and first_us - _UNBROKEN_US <= newest_us <= last_us + _UNBROKEN_US
    )
    is_steadily_late = _is_steadily_late(stream, error_us, now)
    if continues:
        is_wrong = error_us < -_FAR_US or is_steadily_late
    else:
        # Without the time of sending, a slow clock looks like a late chunk.
        is_told = sent_us is not None or seems_right or last_us + stream.shift_us < YEAR_2000_US
        is_wrong = error_us < -_FAST_US or is_steadily_late or (error_us > _SLOW_US and is_told)
    if is_wrong:
        # In whole milliseconds, so that times stay as streaming.samples rounded them.
        stream.shift_us = 0 if seems_right else round(behind_us, -3)
    stream.newest_us = last_us if is_wrong else max(last_us, newest_us or 0)


def _is_steadily_late(stream: Stream, error_us: int, now: datetime) -> bool:
    """A backlog catches up. A stream that keeps pace while far behind has a slow clock."""
    if error_us <= _FAR_US:
        stream.lag_us = stream.lagging_since = None
        return False
    since, lag_us = stream.lagging_since, stream.lag_us
    if since is None or lag_us is None or abs(error_us - lag_us) > _STEADY_WITHIN_US:
        stream.lag_us, stream.lagging_since = error_us, now
        return False
    return now - since >= _STEADY_FOR
