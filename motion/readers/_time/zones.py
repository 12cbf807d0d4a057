"""From the time on a wall clock to UTC, also on the nights when the clocks change."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import pairwise

import numpy as np

from motion._errors import LogError
from motion._signals import US_PER_DAY, US_PER_S, Flags, Ints, from_unix_us, true_runs
from motion.readers._blocks import Reading, Stamps
from motion.readers._limits import MAX_AT_ONCE
from motion.readers._spool import Held
from motion.readers._time.jumps import EARLIEST_US

# Every zone changes its clocks on a quarter of an hour.
_QUARTER_US = 900 * US_PER_S
_MOST_JUMPS = 8
_YEARS_US = (-70 * 365 * US_PER_DAY, 300 * 365 * US_PER_DAY)


def leave_wall_clock(blocks: list[Held], reading: Reading) -> None:
    zone = reading.zone or reading.options.zone
    blocks = [block for block in blocks if block.kind == Stamps.WALL]
    if not blocks or zone is UTC:
        return
    changing = [block for block in blocks if _steady_offset_us(block, zone) is None]
    keeps_offset = reading.keeps_offset or _runs_through_a_change(changing, zone, reading.warnings)
    first_offset_us = _offsets_us(zone, _quarter(_beginning_us(blocks)))[0] if keeps_offset else 0
    second_passes = {} if keeps_offset else _second_passes(changing, blocks, zone, reading.warnings)
    for block in blocks:
        offsets_us = first_offset_us if keeps_offset else _steady_offset_us(block, zone)
        if offsets_us is None:
            first, second = _offsets_of(block, zone)
            is_repeated = first > second
            first[is_repeated] -= (first - second)[is_repeated] * second_passes.get(block, False)
            block.restamp(block.stamps() - first, Stamps.UTC)
        elif offsets_us:
            is_wall = block.is_wall.get() if block.is_wall else 1
            block.restamp(block.stamps() - offsets_us * is_wall, Stamps.UTC)


def _beginning_us(blocks: list[Held]) -> int:
    """The earliest time, but for those of a clock that was reset."""

    def earliest(block: Held) -> int:
        if block.least >= EARLIEST_US:
            return int(block.least)
        stamps = block.stamps()
        return int(stamps.min(where=stamps >= EARLIEST_US, initial=_YEARS_US[1]))

    return min(map(earliest, blocks))


def _quarter(wall_us: int) -> int:
    return min(max(wall_us, _YEARS_US[0]), _YEARS_US[1]) // _QUARTER_US


@lru_cache(maxsize=4096)
def _offsets_us(zone: tzinfo, quarter: int) -> tuple[int, int]:
    """Before and after a change. The first is larger in a repeated hour, less in a skipped one."""
    wall = from_unix_us(quarter * _QUARTER_US).replace(tzinfo=zone)
    first, second = (wall.replace(fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return first // timedelta(microseconds=1), second // timedelta(microseconds=1)


def _is_repeated(quarter: int, zone: tzinfo) -> bool:
    first, second = _offsets_us(zone, quarter)
    return first > second


def _steady_offset_us(block: Held, zone: tzinfo) -> int | None:
    first, last = _quarter(block.least), _quarter(block.most)
    if last - first > 1000:
        return None
    offsets = {each for quarter in range(first, last + 1) for each in _offsets_us(zone, quarter)}
    return offsets.pop() if len(offsets) == 1 else None


def _offsets_of(block: Held, zone: tzinfo) -> tuple[Ints, Ints]:
    quarters, places = np.unique(
        block.stamps().clip(*_YEARS_US) // _QUARTER_US, return_inverse=True
    )
    offsets_us = np.array([_offsets_us(zone, quarter) for quarter in quarters.tolist()]).T
    first, second = offsets_us[:, places] * (block.is_wall.get() if block.is_wall else 1)
    return first, second


def _runs_through_a_change(blocks: list[Held], zone: tzinfo, warnings: list[str]) -> bool:
    for block in blocks:
        if (is_skipped := np.less(*_offsets_of(block, zone))).any():
            warnings.append(
                f"The times run on through {_wall(block.stamps()[is_skipped][0]):%Y-%m-%d %H:%M}, "
                f"which the clocks skipped in {zone}. They were read as those of a band that "
                "keeps the offset that it began with."
            )
            return True
    return False


def _second_passes(
    changing: list[Held], blocks: list[Held], zone: tzinfo, warnings: list[str]
) -> dict[Held, Flags]:
    """For each block's rows in a repeated hour, whether they are of the second one."""
    walls_us: dict[Held, Ints] = {}
    entries, rows = [np.empty(0, bool)], 0
    was_inside = {
        after: _is_repeated(_quarter(block.last), zone) for block, after in pairwise(blocks)
    }
    for block in changing:
        is_repeated = np.greater(*_offsets_of(block, zone))
        walls_us[block] = block.stamps()[is_repeated]
        entries.append(np.diff(is_repeated, prepend=was_inside.get(block, False))[is_repeated])
        if (rows := rows + len(entries[-1])) > 4 * MAX_AT_ONCE:
            raise LogError("Too many rows lie in the hour that the clocks repeat. Add the offset.")
    wall_us, enters = (
        np.concatenate([np.empty(0, np.int64), *walls_us.values()]),
        np.concatenate(entries),
    )
    again = np.zeros(len(wall_us), bool)
    for night in _nights(wall_us):
        again[night] = _is_second(wall_us[night], enters[night], blocks, zone, warnings)
    ends = np.cumsum([len(each) for each in walls_us.values()], dtype=int)
    return dict(zip(walls_us, np.split(again, ends), strict=False))


def _nights(wall_us: Ints) -> Iterator[Flags]:
    months = wall_us // (30 * US_PER_DAY)
    is_seen = np.bincount(months - months.min()) > 0 if len(months) else np.zeros(0, bool)
    for low, high in zip(*true_runs(is_seen), strict=True):
        yield (months >= months.min() + low) & (months < months.min() + high)


def _is_second(
    wall_us: Ints, enters: Flags, blocks: list[Held], zone: tzinfo, warnings: list[str]
) -> Flags:
    """`enters` marks the rows that follow one from outside the hour."""
    steps_us, again = np.diff(wall_us), np.zeros(len(wall_us), bool)
    night = f"the hour that the clocks repeated on {_wall(wall_us[0]):%Y-%m-%d}"
    change_us = np.subtract(*_offsets_us(zone, _quarter(wall_us[0])))
    jumps = np.flatnonzero((steps_us < -change_us / 4) & ~enters[1:])
    is_sorted = len(steps_us) and not steps_us[::2].any() and steps_us[1::2].all()
    if is_sorted or len(jumps) + enters.sum() > _MOST_JUMPS:
        order = np.argsort(wall_us, kind="stable")
        again[order[1::2]] = True
        warnings.append(f"Rows are not as recorded in {night}, so some may be an hour out.")
    elif len(jumps):
        # A stretch that was sent twice jumps back too, but seldom by as much as the clocks do.
        changes = jumps[steps_us[jumps] < -0.85 * change_us]
        for jump in changes if len(changes) else [jumps[steps_us[jumps].argmin()]]:
            again[jump + 1 : _end_of_pass(steps_us, enters, jump, changes)] = True
        if len(jumps) > 1 or enters.sum() > 1:
            warnings.append(f"Rows are out of order in {night}, so some may be an hour out.")
    elif _has_rows(blocks, int(wall_us[-1]), 1, zone):
        if _has_rows(blocks, int(wall_us[0]), -1, zone):
            warnings.append(
                f"The log has {night} only once. If the band's clock did not change, the times "
                "after it are an hour late."
            )
        else:
            again[:] = True  # the recording began after the change, and runs on past the hour
    return again


def _end_of_pass(steps_us: Ints, enters: Flags, jump: int, changes: Ints) -> int:
    """The row at which the stamps go back to the first hour, if the change was sent twice."""
    later = changes[changes > jump]
    if not len(later):
        return len(enters)
    between = slice(jump + 1, later[0] + 1)
    leaps_us = np.where(enters[1:][between], US_PER_DAY, np.abs(steps_us[between]))[:-1]
    return jump + 2 + (int(leaps_us.argmax()) if len(leaps_us) else 0)


def _has_rows(blocks: list[Held], wall_us: int, way: int, zone: tzinfo) -> bool:
    """Whether the log goes on out of the repeated hour, forwards or backwards from this time."""
    quarter = _quarter(wall_us)
    while _is_repeated(quarter, zone):
        quarter += way
    near = (block for block in blocks if _quarter(block.least) <= quarter <= _quarter(block.most))
    return any((block.stamps() // _QUARTER_US == quarter).any() for block in near)


def _wall(wall_us: int) -> datetime:
    return from_unix_us(_quarter(int(wall_us)) * _QUARTER_US)
