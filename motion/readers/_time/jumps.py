"""A clock that jumps within a log: reset to 1970, sent years ahead, or set back.

The rows are still in the order in which they were recorded. So a stretch that cannot be where its
stamps say is laid directly after the one before, and no fall in it is lost.
"""

from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from motion._errors import LogError
from motion._signals import GAP_US, US_PER_DAY, US_PER_S, from_unix_us, to_unix_us
from motion.readers._spool import Held
from motion.readers._time.pace import Pace, is_shuffled
from motion.readers._time.runs import Run, Table

# A clock that has lost its power begins again in 1970, 1980 or 2000.
EARLIEST_US = to_unix_us(datetime(2001, 1, 1, tzinfo=UTC))
# With more steps back than this, the order of the rows says nothing.
_MOST_STEPS_BACK = 200
# So few rows, so many leaps from all others, are a fault of the stamp and not a recording.
_MOST_WILD_ROWS, _WILD_LEAPS = 3, 12


def mend_jumps(
    blocks: list[Held], pace: Pace, sane_us: range | None, warnings: list[str], *, is_counts: bool
) -> None:
    """`sane_us` are the times that a clock may show, or None for elapsed time."""
    least, most = min(b.least for b in blocks), max(b.most for b in blocks)
    if sane_us and least in sane_us and most in sane_us:
        sane_us = None
    table = Table(blocks, max(GAP_US, round(2.5 * min(pace.tick, US_PER_DAY))))
    if not sane_us and not _may_jump(blocks):
        return
    runs = None if is_shuffled(blocks) else table.runs()
    if runs is None:
        if sane_us and any(_has_any(block, sane_us) for block in blocks):
            year = from_unix_us(most if least in sane_us else least).year
            raise LogError(f"The rows are out of order, and some are of {year}. Remove those.")
        return
    is_bursts = not is_counts and pace.tick < pace.step / 2
    tick_us = round(pace.step if is_bursts else pace.tick)
    strays = _wild(runs, table.leap_us, tick_us, is_counts)
    if sane_us and any(run.first_us in sane_us for run in runs if run.start not in strays):
        strays |= {run.start for run in runs if run.first_us not in sane_us}
    if 0 < len(strays) < len(runs):
        _place_strays(runs, strays, table, tick_us, shares_stamps=pace.rows_per_stamp > 2)
        warnings.append(_of_strays([run for run in runs if run.start in strays]))
    if not is_counts:
        _place_overlaps([run for run in runs if not run.shift_us], table, tick_us, warnings)
    table.shift(runs)


def _may_jump(blocks: list[Held]) -> bool:
    if any(b.steps.backward for b in blocks) or any(b.first < a.last for a, b in pairwise(blocks)):
        return True
    # A wild stamp in the first or the last row leaves the rows in order.
    edge = _MOST_WILD_ROWS + 1
    head = np.concatenate([b.stamps(0, min(edge, b.size)) for b in blocks[:edge]])[:edge]
    tail = np.concatenate([b.stamps(max(b.size - edge, 0), b.size) for b in blocks[-edge:]])[-edge:]
    return bool(max(np.ptp(head), np.ptp(tail)) > US_PER_DAY)


def _has_any(block: Held, times_us: range) -> bool:
    stamps = block.stamps()
    return bool(((stamps >= times_us.start) & (stamps < times_us.stop)).any())


def _wild(runs: list[Run], leap_us: int, tick_us: int, is_counts: bool) -> set[int]:
    """The first rows of the runs that lie far from all others, but fit where they stand."""
    wild, alone = set(), _alone(runs, _WILD_LEAPS * leap_us)
    for before, run, after in zip(runs, runs[1:], runs[2:], strict=False):
        # The runs on either side leave a hole of just its length.
        spare_us = after.first_us - before.last_us - (run.last_us - run.first_us) - 2 * tick_us
        fits = abs(spare_us) < (tick_us / 2 if is_counts else leap_us + tick_us)
        if fits and run.start in alone and before.start not in wild:
            wild.add(run.start)
    # One count is a recording in its own right.
    for run, other in () if is_counts or len(runs) < 2 else (runs[:2], runs[:-3:-1]):
        is_far = abs(run.first_us - other.first_us) > US_PER_DAY and run.start in alone
        if is_far and run.size <= _MOST_WILD_ROWS < other.size:
            wild.add(run.start)
    return wild


def _alone(runs: list[Run], apart_us: int) -> set[int]:
    """The runs in whose times, or near them, there is no other but ones of a few rows."""
    long = sorted((run.first_us, run.last_us) for run in runs if run.size > _MOST_WILD_ROWS)
    firsts_us, lasts_us = np.sort(np.array(long, np.int64).reshape(-1, 2), axis=0).T
    begun = np.searchsorted(firsts_us, [run.last_us + apart_us for run in runs])
    ended = np.searchsorted(lasts_us, [run.first_us - apart_us for run in runs])
    return {
        run.start
        for run, near in zip(runs, (begun - ended).tolist(), strict=True)
        if long and near == (run.size > _MOST_WILD_ROWS)
    }


def _place_strays(
    runs: list[Run], strays: set[int], table: Table, tick_us: int, *, shares_stamps: bool
) -> None:
    def keep_together(before: Run, after: Run) -> bool:
        """On the same wrong clock, with a gap between them or a stretch sent twice."""
        if before.start not in strays or after.start not in strays:
            return False
        if before.first_us <= after.first_us < before.last_us:
            return not table.clash(after, before)
        return 0 < after.first_us - before.last_us < 30 * US_PER_DAY

    def apart_us(stray: Run) -> int:
        # A wild row shares the stamp of its neighbour, where rows share stamps.
        return 0 if stray.size <= _MOST_WILD_ROWS and shares_stamps else tick_us

    first_sane = next(place for place, run in enumerate(runs) if run.start not in strays)
    for run, after in reversed(list(pairwise(runs[: first_sane + 1]))):
        run.shift_us = after.shift_us
        if not keep_together(run, after):
            run.shift_us += after.first_us - apart_us(run) - run.last_us
    for before, run in pairwise(runs[first_sane:]):
        if run.start in strays:
            run.shift_us = before.shift_us
            if not keep_together(before, run):
                run.shift_us += before.last_us + apart_us(run) - run.first_us


def _of_strays(strays: list[Run]) -> str:
    first, rows = strays[0], sum(run.size for run in strays)
    days = abs(first.shift_us) / US_PER_DAY
    far = f"{days * 86_400:,.0f} s" if days < 2 else f"{days:,.0f} days"
    way = f"{'back' if first.shift_us > 0 else 'ahead'} by {far}"
    if days > 366 and first.first_us + first.shift_us > EARLIEST_US:
        way = f"to {from_unix_us(first.first_us).year}"
    return (
        f"The band's clock jumped {way} for {rows:,} {'row' if rows == 1 else 'rows'}. Such rows "
        "were placed next to the ones beside them in the file, so their times are estimates."
    )


def _place_overlaps(runs: list[Run], table: Table, tick_us: int, warnings: list[str]) -> None:
    """Two different signals for the same seconds would be shuffled into one that is neither."""
    backs = [(before, run) for before, run in pairwise(runs) if run.first_us < before.last_us]
    if len(backs) > _MOST_STEPS_BACK:
        overlaps = [
            (a, b)
            for a, b in backs
            if min(a.last_us, b.last_us) - max(a.first_us, b.first_us) > table.leap_us
        ]
        if any(table.clash(run, before) for before, run in overlaps[:10]):
            warnings.append(
                f"The times jump back {len(backs):,} times, to other samples than were there "
                "before. If the file mixes two bands or sensors, split it: falls can be missed."
            )
        return
    firsts_us, lasts_us = np.array([(run.first_us, run.last_us) for run in runs]).T
    end_us, shift_us, moved_us = runs[0].last_us, 0, list[int]()
    for place, (before, run) in enumerate(pairwise(runs), start=1):
        if run.first_us > end_us:
            shift_us = 0
        elif run.first_us < before.last_us:
            shared_us = np.minimum(lasts_us[:place], run.last_us)
            shared_us -= np.maximum(firsts_us[:place], run.first_us)
            others = [runs[each] for each in np.flatnonzero(shared_us > table.leap_us)[-3:]]
            if same := [other for other in others if not table.clash(run, other)]:
                shift_us = same[-1].shift_us
            elif others:
                shift_us = end_us + tick_us - run.first_us
                moved_us.append(before.last_us + tick_us - run.first_us)
        run.shift_us = shift_us
        end_us = max(end_us, run.last_us + shift_us)
    if moved_us:
        warnings.append(
            f"The times jump back by {moved_us[0] / US_PER_S:,.0f} s, to other samples than were "
            "there before. The clock seems to have been set back, so these were placed after the "
            "rest, and their times are estimates."
        )
