"""The stages of reading: decode and hold the blocks, then settle the clock, order and units."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import IO

from motion._errors import LogError, MissingDetail, Preview
from motion._signals import Acceleration, Counts, joined, to_unix_us
from motion.readers._blocks import Reading, Stamps
from motion.readers._counts import counts_of
from motion.readers._formats import read_blocks
from motion.readers._limits import MAX_AT_ONCE, MAX_COUNTS, MAX_SAMPLES, check_size
from motion.readers._options import ReadOptions
from motion.readers._samples import Samples
from motion.readers._spool import Held, Spool
from motion.readers._streams import size_of
from motion.readers._time.clock import Clock, set_clock

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Log:
    """A signal and how it was read. Without a clock, its times count from the first row."""

    signal: Acceleration | Counts
    units: str
    has_clock: bool
    warnings: list[str]


@dataclass(frozen=True)
class OpenLog:
    content: Samples | Counts
    units: str
    clock: Clock
    format: str
    preview: Preview | None
    # Complete once the samples have been gone through.
    warnings: list[str]


def read_log(
    source: IO[bytes],
    options: ReadOptions,
    *,
    progress: Progress = lambda share: None,
    between: tuple[datetime, datetime] | None = None,
) -> Log:
    """The whole signal in memory, or of acceleration only the part `between` two times."""
    with open_log(source, options, progress=progress) as log:
        if isinstance(log.content, Counts):
            return Log(log.content, log.units, log.clock.is_known, log.warnings)
        span_us = [to_unix_us(moment) for moment in between or ()]
        signal = joined([joined([p.between(*span_us)]) if span_us else p for p in log.content])
        return Log(signal, log.units, log.clock.is_known, log.warnings)


@contextmanager
def open_log(
    source: IO[bytes], options: ReadOptions, *, progress: Progress, threads: int = 1
) -> Iterator[OpenLog]:
    reading = Reading(options, threads)
    try:
        with closing(Spool()) as spool:
            blocks = _held_blocks(source, reading, spool, progress)
            is_counts = len(blocks[0].lowest) == 1
            clock = set_clock(blocks, reading, is_counts=is_counts)
            if clock.doubt:
                reading.warnings.append(f"{clock.doubt} Give the start to correct it.")
            content = (
                counts_of(blocks, reading.warnings)
                if is_counts
                else Samples(blocks, clock, reading)
            )
            units = content.units if isinstance(content, Samples) else "movement_count"
            yield OpenLog(content, units, clock, reading.format, reading.preview, reading.warnings)
    except LogError as error:
        error.preview = reading.preview
        raise


def _held_blocks(
    source: IO[bytes], reading: Reading, spool: Spool, progress: Progress
) -> list[Held]:
    size = size_of(source) if source.seekable() else 0
    check_size(size)
    blocks: list[Held] = []
    rows = stalled = read_bytes = 0
    for block in read_blocks(source, reading):
        if not len(block.stamps):
            continue
        blocks.append(held := Held(block, spool))
        rows += held.size
        if rows > (most := MAX_COUNTS if len(block.values) == 1 else MAX_SAMPLES):
            raise LogError(f"The log has over {most:,} rows. Split it into shorter logs.")
        stalled = stalled + held.size if held.least == held.most else 0
        if stalled > MAX_AT_ONCE:
            raise LogError(f"Over {MAX_AT_ONCE:,} rows have one time. Check the time column.")
        if rows > MAX_AT_ONCE and _lacks_rate(held, reading):
            raise MissingDetail(
                "The log has no time column. Give its sampling rate.", detail="rate"
            )
        if size:
            read_bytes = max(read_bytes, source.tell())  # an archive is not read in order
            progress(min(read_bytes / size, 1))
    if not blocks:
        raise LogError(" ".join(["The file holds no samples.", *reading.warnings[:1]]))
    return blocks


def _lacks_rate(block: Held, reading: Reading) -> bool:
    """A long log need not be read to its end to be asked for that."""
    return block.kind == Stamps.ROW and not reading.stated_rate_hz
