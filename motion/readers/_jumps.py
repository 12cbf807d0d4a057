"""A clock that jumps within a log: reset to 1970, sent years ahead, or set back.

The rows are still in the order in which they were recorded. So a stretch that cannot be where its
stamps say is laid directly after the one before, and no fall in it is lost.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from motion._errors import LogError
from motion._signals import GAP_US, US_PER_S, Flags, Floats, Ints, from_unix_us
from motion.readers._blocks import Reading
from motion.readers._pace import Pace
from motion.readers._spool import Held

# With more jumps than this the rows are shuffled, and their order says nothing.
_MOST_RUNS, _MOST_STEPS_BACK = 20_000, 200
_COMPARED_ROWS = 200


@dataclass
class _Run:
    """Rows between two jumps, numbered through the whole log."""

    start: int
    stop: int
    first_us: int
    last_us: int
    shift_us: int = 0


class _Rows:
    """All blocks as one table."""

    def __init__(self, blocks: list[Held]) -> None:
        self._blocks = blocks
        self.starts = np.cumsum([0, *(block.size for block in blocks)]).tolist()

    def between(self, start: int, stop: int) -> Iterator[tuple[Held, int, int]]:
        first = int(np.searchsorted(self.starts, start, side="right")) - 1
        for block, at in zip(self._blocks[first:], self.starts[first:], strict=False):
            if at >= stop:
                return
            yield block, max(start - at, 0), min(stop - at, block.size)

    def samples(self, run: _Run, first_us: int, last_us: int) -> Floats:
        """A row for each of the run's samples in these times: the stamp, then the values."""
        parts = []
        for block, low, high in self.between(run.start, run.stop):
            if block.least <= last_us and block.most >= first_us:
                stamps = block.stamps(low, high)
                kept: Flags = (stamps >= first_us) & (stamps <= last_us)
                parts.append(np.vstack([stamps[kept], block.values(low, high)[:, kept]]).T)
        return np.concatenate(parts) if parts else np.empty((0, 4))


def mend_jumps(
    blocks: list[Held], pace: Pace, sane_us: range | None, reading: Reading, *, keeps_overlaps: bool
) -> None:
    """`sane_us` are the times that a clock may show, or None for elapsed time."""
    least, most = min(b.least for b in blocks), max(b.most for b in blocks)
    is_insane = sane_us is not None and (least not in sane_us or most not in sane_us)
    steps_back = any(b.steps.backward for b in blocks)
    steps_back |= any(b.first < a.last for a, b in pairwise(blocks))
    if not is_insane and (keeps_overlaps or not steps_back):
        return
    rows, leap_us = _Rows(blocks), max(GAP_US, round(2.5 * pace.tick))
    runs = _runs(blocks, rows, leap_us)
    if runs is None:
        if sane_us and is_insane and any(b.least in sane_us or b.most in sane_us for b in blocks):
            stray = from_unix_us(most if least in sane_us else least).year
            raise LogError(f"The rows are out of order, and some are of {stray}. Remove those.")
        return
    tick_us = round(pace.tick if pace.rows_per_stamp > 1 else pace.step)
    if sane_us and is_insane and (sane := [r for r in runs if r.first_us in sane_us]):
        _place_strays(runs, sane, tick_us, reading.warnings)
    if not keeps_overlaps:
        _place_overlaps(runs, rows, tick_us, leap_us, reading.warnings)
    _apply([run for run in runs if run.shift_us], rows)


def _runs(blocks: list[Held], rows: _Rows, leap_us: int) -> list[_Run] | None:
    runs = [_Run(0, 0, blocks[0].first, blocks[0].first)]
    steps_back = 0
    for block, at in zip(blocks, rows.starts, strict=False):
        stamps = np.concatenate([[runs[-1].last_us], block.stamps()])
        steps_us = np.diff(stamps)
        cuts = np.flatnonzero(np.abs(steps_us) > leap_us)
        steps_back += int((steps_us[cuts] < 0).sum())
        if len(runs) + len(cuts) > _MOST_RUNS or steps_back > _MOST_STEPS_BACK:
            return None
        for cut in cuts.tolist():
            runs[-1].stop, runs[-1].last_us = at + cut, int(stamps[cut])
            runs.append(_Run(at + cut, 0, int(stamps[cut + 1]), 0))
        runs[-1].stop, runs[-1].last_us = at + block.size, block.last
    return runs


def _place_strays(runs: list[_Run], sane: list[_Run], tick_us: int, warnings: list[str]) -> None:
    starts = {run.start for run in sane}
    strays = [run for run in runs if run.start not in starts]
    first_sane = runs.index(sane[0])
    for run, after in reversed(list(pairwise(runs[: first_sane + 1]))):
        run.shift_us = after.first_us + after.shift_us - tick_us - run.last_us
        if after.start not in starts and _is_gap(run, after):
            run.shift_us = after.shift_us
    for before, run in pairwise(runs[first_sane:]):
        if run.start not in starts:
            run.shift_us = before.last_us + before.shift_us + tick_us - run.first_us
            if before.start not in starts and _is_gap(before, run):
                run.shift_us = before.shift_us
    warnings.append(
        f"The band's clock jumped to {from_unix_us(strays[0].first_us).year} for "
        f"{sum(run.stop - run.start for run in strays):,} rows. They were placed next to the rows "
        "beside them in the file, so their times are estimates."
    )


def _is_gap(before: _Run, after: _Run) -> bool:
    """Between two runs on the same wrong clock."""
    return 0 < after.first_us - before.last_us < 30 * 86_400 * US_PER_S


def _place_overlaps(
    runs: list[_Run], rows: _Rows, tick_us: int, leap_us: int, warnings: list[str]
) -> None:
    """Two different signals for the same seconds would be shuffled into one that is neither."""
    end_us, shift_us, moved_us = runs[0].last_us + runs[0].shift_us, 0, list[int]()
    for place, (before, run) in enumerate(pairwise(runs), start=1):
        if run.shift_us or run.first_us > end_us:
            shift_us = 0
        elif run.first_us < before.last_us and _clashes(run, runs[:place], rows, leap_us):
            shift_us = end_us + tick_us - run.first_us
            moved_us.append(shift_us)
        run.shift_us += shift_us
        end_us = max(end_us, run.last_us + run.shift_us)
    if moved_us:
        warnings.append(
            f"The times jump back by {moved_us[0] / US_PER_S:,.0f} s, to other samples than were "
            "there before. The clock seems to have been set back, so these were placed after the "
            "rest, and their times are estimates."
        )


def _clashes(run: _Run, earlier: list[_Run], rows: _Rows, leap_us: int) -> bool:
    """A late chunk fills a hole, and one that was sent twice has the same samples."""
    for other in reversed(earlier):
        first_us = max(run.first_us, other.first_us)
        if min(run.last_us, other.last_us) - first_us > leap_us:
            span = first_us, min(run.last_us, other.last_us, first_us + 3 * leap_us)
            own, theirs = (rows.samples(each, *span) for each in (run, other))
            known = {*map(tuple, theirs.tolist())}
            repeats = [tuple(row) in known for row in own[:_COMPARED_ROWS].tolist()]
            is_dense = 0.7 * len(own) <= len(theirs) <= len(own) / 0.7
            return is_dense and 10 * sum(repeats) < 9 * len(repeats)
    return False


def _apply(runs: list[_Run], rows: _Rows) -> None:
    shifts: dict[Held, list[tuple[slice, int]]] = {}
    for run in runs:
        for block, low, high in rows.between(run.start, run.stop):
            shifts.setdefault(block, []).append((slice(low, high), run.shift_us))
    for block, parts in shifts.items():
        stamps: Ints = block.stamps().copy()
        for part, shift_us in parts:
            stamps[part] += shift_us
        block.restamp(stamps)
