"""Small simulated band logs whose right answers are plain to see."""

import io
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from motion import ReadOptions, analyse_log
from motion.readers import read_log

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)


def acceleration_csv(slots, start=NOON, rate_hz=5):
    """One 2-second slot for each letter: M moves, s is still, f is flat and _ has no sample."""
    lines = ["time,x,y,z"]
    for number, letter in enumerate(slots):
        for sample in range(2 * rate_hz if letter != "_" else 0):
            moment = start + timedelta(seconds=2 * number + sample / rate_hz)
            x = 0 if letter == "f" else 0.03 * (-1) ** sample
            z = 1.2 if letter == "M" and sample == 1 else 1
            lines.append(f"{moment.isoformat(timespec='milliseconds')},{x},0,{z}")
    return "\n".join([*lines, ""]).encode()


def counts_csv(counts, start=NOON):
    rows = (f"{(start + n * timedelta(minutes=5)).isoformat()},{c}" for n, c in enumerate(counts))
    return "\n".join(["time,movement_count", *rows, ""]).encode()


def without_clock(log):
    """A log with Unix times, as seconds from its start."""
    header, *rows = (line.split(",") for line in log.decode().splitlines())
    rows = [[f"{float(t) - float(rows[0][0]):.3f}", *xyz] for t, *xyz in rows]
    return "\n".join(",".join(row) for row in [header, *rows]).encode()


def analyse(content, detector=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return analyse_log(io.BytesIO(content), ReadOptions(**options), detector=detector)


def signal_of(content):
    return read_log(io.BytesIO(content), ReadOptions()).signal


def split_log(content, *seconds):
    """A 50 Hz log as several files, cut at these times."""
    header, *rows = content.splitlines()
    cuts = [0, *(round(50 * second) for second in seconds), len(rows)]
    return [b"\n".join([header, *rows[a:b], b""]) for a, b in pairwise(cuts)]


def tally_of(analysis):
    tally = analysis.timeline.tally(*analysis.timeline.span())
    return tally.observed_slots, tally.movement_slots


def text_table(header, rows, delimiter=",", end="\n"):
    """`header` is None for a table without one."""
    lines = [delimiter.join(map(str, row)) for row in rows]
    return end.join([*([] if header is None else [header]), *lines, ""])
