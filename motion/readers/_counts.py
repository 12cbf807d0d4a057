"""RockBand counts, which are few enough to be held whole."""

import numpy as np

from motion._errors import LogError
from motion._signals import COUNT_PERIOD_S, US_PER_S, Counts
from motion.readers._spool import Held


def counts_of(blocks: list[Held], warnings: list[str]) -> Counts:
    times_us = np.concatenate([block.stamps() for block in blocks])
    counts = np.concatenate([block.values()[0] for block in blocks]).astype(np.int64)
    rows = np.unique(np.stack([times_us, counts], axis=1), axis=0)
    steps_s = np.diff(np.unique(rows[:, 0])) / US_PER_S
    if len(steps_s) and np.median(steps_s) < 0.9 * COUNT_PERIOD_S:
        raise LogError(
            f"The rows are {np.median(steps_s):g} s apart. A RockBand count covers 5 minutes."
        )
    if len(steps_s) + 1 < len(rows):
        warnings.append("Some times have two different counts. The higher one is used.")
    return Counts(rows[:, 0].copy(), rows[:, 1].copy())
