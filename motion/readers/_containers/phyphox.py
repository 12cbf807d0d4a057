"""phyphox's exports: a table for each sensor, and one of the times of each start and pause.

The experiment's time stands still during a pause, so only that last table shows the gap.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from motion._errors import LogError
from motion._signals import US_PER_S, Floats
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._containers.gravity import with_gravity
from motion.readers._containers.members import Member, several_logs
from motion.readers._packing import Packing

_META = re.compile(r"(?:(?:^|/)meta/|^Metadata )(time|device)(?:\.csv)?$", re.I)
_COLUMNS = {"time": 1, "x": 2, "y": 3, "z": 4}
_LONGEST_TIME_TABLE_BYTES = 1_000_000
_LATEST_S = 1e10


def is_phyphox(members: list[Member], reading: Reading) -> bool:
    tables = (member.first_lines(reading) for member in members if _meta_kind(member))
    return any(
        re.match(r"\W*(event\W+experiment time|property\W+value)", "".join(t)) for t in tables
    )


def read_phyphox(members: list[Member], reading: Reading, packing: Packing) -> Iterator[Block]:
    tables: dict[str, list[Member]] = {}
    for member in members:
        tables.setdefault(_meta_kind(member) or _sensor_of(member, reading), []).append(member)
    kinds = ["total"] if "total" in tables else ["linear", "gravity"]
    if not tables.keys() >= set(kinds):
        lack = "acceleration only with gravity removed" if "linear" in tables else "no acceleration"
        raise LogError(f"This phyphox export has {lack}. Record with “Acceleration with g”.")
    if len(tables[kinds[0]]) > 1:
        raise several_logs("phyphox export", tables[kinds[0]])
    blocks = tables[kinds[0]][0].blocks(reading, packing)
    if "gravity" in kinds:
        apart = Reading(replace(reading.options, columns=_COLUMNS))
        gravity = tables["gravity"][0].blocks(apart, packing)
        blocks = with_gravity(blocks, gravity, reading, ticks_per_s=1)
    starts = _starts(tables["time"][0], reading) if "time" in tables else None
    for block in blocks:
        yield block if starts is None else _on_the_clock(block, starts)
    reading.format = "phyphox"


def _meta_kind(member: Member) -> str:
    return found[1].lower() if (found := _META.search(str(member.path))) else ""


def _sensor_of(member: Member, reading: Reading) -> str:
    lines = member.first_lines(reading)
    if len(lines) < 2 or len(re.findall(r"m/s(?:\^?2|²)", lines[0])) < 3:
        return ""
    name, header = member.path.stem.lower(), lines[0].lower()
    # The fourth such column is the magnitude. A table with more has both kinds side by side.
    if re.search(r"linear|without g", name) or ("linear" in header and header.count("m/s") <= 4):
        return "linear"
    return "gravity" if "gravity" in name else "total"


def _starts(table: Member, reading: Reading) -> Floats | None:
    """The experiment's time at each start, and below it the Unix time."""
    text = table.open(reading).read(_LONGEST_TIME_TABLE_BYTES).decode(errors="replace")
    starts = []
    for line in text.replace('"', "").splitlines():
        if line.startswith("START") and len(line) > len("START"):
            cells = line.split(line[len("START")])[1:3]
            starts.append([_seconds(cell) for cell in [*cells, "", ""][:2]])
    times = np.array(starts).reshape(-1, 2).T
    if not (np.abs(times) < _LATEST_S).all() or (np.diff(times[0]) < 0).any():
        raise LogError(f"The times of the starts in {table.label} are damaged. Export again.")
    return times if starts else None


def _seconds(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _on_the_clock(block: Block, starts: Floats) -> Block:
    if block.kind != Stamps.NUMBER or np.abs(block.stamps).max() > _LATEST_S / 100:
        return block  # the experiment has recorded a clock of its own
    run = np.maximum(starts[0].searchsorted(block.stamps, side="right") - 1, 0)
    times_s = block.stamps - starts[0, run] + starts[1, run]
    return replace(block, kind=Stamps.UTC, stamps=np.rint(times_s * US_PER_S).astype(np.int64))
