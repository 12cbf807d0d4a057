"""One recording in several files or sheets.

Two people's logs look alike, so parts are joined only where each begins as the one before ends.
"""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from motion._errors import LogError, MissingDetail
from motion._signals import COUNT_PERIOD_S, GAP_US, US_PER_S
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._containers.members import Member, several_logs
from motion.readers._packing import Packing
from motion.readers._spool import Held, Spool
from motion.readers._time.clock import to_microseconds


def read_parts(
    parts: list[Member], reading: Reading, packing: Packing, whole: str
) -> Iterator[Block]:
    parts = sorted(parts, key=_natural_order)
    last: Block | None = None
    for part in parts:
        before, units = last, (reading.units, reading.named_units)
        for block in part.blocks(reading, packing):
            if before is not None:
                is_alike = units == (reading.units, reading.named_units)
                if not (is_alike and _follows(before, block, reading)):
                    raise several_logs(whole, parts)
            before, last = None, block
            yield block
        reading.format = reading.format.partition(" in ")[0]
    reading.warnings.append(f"The {whole}'s {len(parts)} parts were read as one recording.")


def _natural_order(member: Member) -> list[str]:
    return [
        each.zfill(20) if each.isdecimal() else each for each in re.split(r"(\d+)", member.name)
    ]


def _follows(before: Block, after: Block, reading: Reading) -> bool:
    is_alike = before.kind == after.kind and len(before.values) == len(after.values)
    if not is_alike or before.kind == Stamps.ROW:
        return False
    is_counts = len(before.values) == 1
    trial = replace(reading, warnings=[])
    with closing(Spool()) as spool:
        held = [Held(replace(b, stamps=np.array(b.stamps)), spool) for b in (before, after)]
        try:
            to_microseconds(held, trial, step_s=COUNT_PERIOD_S if is_counts else None)
        except MissingDetail:
            raise
        except LogError:
            return False
    longest_us = 1.5 * COUNT_PERIOD_S * US_PER_S if is_counts else GAP_US
    return bool(0 <= held[1].least - held[0].most <= longest_us)
