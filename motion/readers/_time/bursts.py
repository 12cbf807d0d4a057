"""A watch that keeps samples for some seconds, and stamps each of them as it hands them over."""

import numpy as np

from motion._signals import US_PER_S
from motion.readers._spool import Held
from motion.readers._time.pace import Pace, stamps_from

# No wrist is sampled this fast in short snatches.
_HANDOVER_STEP_US = 1100
_WAITS_US = (US_PER_S, 90 * US_PER_S)
_LEAST_BURSTS, _ROWS_SAMPLED = 3, 30_000


def has_long_bursts(blocks: list[Held], pace: Pace) -> bool:
    """Whose waits would otherwise be taken for gaps."""
    if not 0 < pace.step <= _HANDOVER_STEP_US:
        return False
    steps_us = np.abs(np.diff(stamps_from(blocks, 0, _ROWS_SAMPLED)))
    waits_us = steps_us[(steps_us > _WAITS_US[0]) & (steps_us <= _WAITS_US[1])]
    busy_us = steps_us[steps_us <= _WAITS_US[0]].sum()
    return len(waits_us) >= _LEAST_BURSTS - 1 and bool(waits_us.sum() > 4 * busy_us)


def stamp_bursts_alike(blocks: list[Held]) -> None:
    """Each row gets the first stamp of its burst, from which it is later spread out."""
    before_us = burst_us = blocks[0].first
    for block in blocks:
        stamps = np.insert(block.stamps(), 0, burst_us)
        begins = np.abs(np.diff(stamps[1:], prepend=before_us)) > _WAITS_US[0]
        before_us = block.last
        block.restamp(stamps[np.maximum.accumulate(begins * np.arange(1, len(stamps)))])
        burst_us = block.last
