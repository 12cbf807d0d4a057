"""`carecenter locate`: the live site's locator, with no database, server or Django."""

import argparse
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

from carecenter.cli._analyze import _zone
from motion import LogError
from motion.location import follow
from motion.location._file import SightingFile, read_sightings

_ROWS_A_WRITE = 10_000


def main(argv: list[str]) -> int:
    given = _parser().parse_args(argv)
    try:
        sightings = _read(given.file, given.timezone)
    except LogError as error:
        return _refuse(given.file, str(error))
    except OSError as error:
        return _refuse(given.file, f"The file cannot be opened: {error.strerror}.")
    for warning in sightings.warnings:
        print(f"{given.file}: {warning}", file=sys.stderr)
    try:
        for text in _table(sightings):
            sys.stdout.buffer.write(text.encode(errors="surrogateescape"))
        sys.stdout.flush()
    except BrokenPipeError:
        # As after `| head`. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _read(name: str, zone: ZoneInfo) -> SightingFile:
    if name == "-":
        return read_sightings(sys.stdin.buffer, zone)
    with Path(name).open("rb") as file:
        return read_sightings(file, zone)


def _refuse(name: str, cause: str) -> int:
    print(f"{name}: {cause}", file=sys.stderr)
    return 1


def _table(sightings: SightingFile) -> Iterator[str]:
    """Each band from its first second to the file's last. Only the changes are held in memory."""
    end = max(max(seconds) for seconds in sightings.bands.values()) + 1
    changes: dict[int, dict[str, str]] = defaultdict(dict)
    for band, seconds in sightings.bands.items():
        for second, receiver in follow(seconds):
            if second < end:
                changes[second][band] = f",{_cell(band)},{_cell(receiver or '')}\n"
    yield "time,band,receiver\n"
    shown: dict[str, str] = {}
    for start, stop in pairwise([*sorted(changes), end]):
        shown |= changes[start]
        # Joined by a time, these are that second's rows.
        rows = ["", *(shown[band] for band in sorted(shown))]
        step = max(_ROWS_A_WRITE // len(rows), 1)
        for first in range(start, stop, step):
            stamps = map(sightings.stamp, range(first, min(first + step, stop)))
            yield "".join(stamp.join(rows) for stamp in stamps)


def _cell(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""')) if set(name) & set(',"\n') else name


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "carecenter locate",
        description="For each band and second, the receiver whose room the live site would show.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV with time,band,receiver,rssi, or - for standard input")
    add("--timezone", type=_zone, default="UTC", metavar="ZONE", help="of times with no offset")
    return parser
