"""Advertisements in a text file, one a line: SECONDS ADDRESS RSSI HEX."""

import asyncio
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from rockbox._notices import describe, warn
from rockbox.advertisement import Advertisement, normalise_address

_HEADING = "# seconds address rssi advertising-data\n"


def format_line(offset_s: float, heard: Advertisement) -> str:
    return f"{offset_s:.3f} {heard.address} {heard.rssi} {heard.to_bytes().hex()}\n"


def read(path: Path) -> Iterator[tuple[float, Advertisement]]:
    last_s = 0.0
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for number, line in enumerate(file, 1):
            if fields := line.partition("#")[0].split():
                try:
                    last_s, advertisement = _parse(fields, last_s)
                except ValueError as error:
                    raise ValueError(f"{path}, line {number}: {error}") from None
                yield last_s, advertisement


def _parse(fields: list[str], last_s: float) -> tuple[float, Advertisement]:
    try:
        seconds, address, strength, *digits = fields
        offset_s, rssi, data = float(seconds), int(strength), bytes.fromhex("".join(digits))
    except ValueError:
        raise ValueError("expected seconds, an address, a whole RSSI and hex bytes") from None
    if not last_s <= offset_s < math.inf:
        raise ValueError("the seconds must start at 0 or more, and never go back")
    if not -127 <= rssi <= 20:
        raise ValueError("the RSSI must be from -127 to 20")
    return offset_s, Advertisement.from_bytes(normalise_address(address), rssi, data)


async def replay(path: Path, hear: Callable[[Advertisement], None]) -> None:
    """At the pace of the recording, since the ages inside it run at that pace."""
    began_s = time.monotonic()
    for offset_s, advertisement in read(path):
        await asyncio.sleep(began_s + offset_s - time.monotonic())
        hear(advertisement)


class Recorder:
    def __init__(self, path: Path) -> None:
        self._file = path.open("x", buffering=1)
        self._file.write(_HEADING)
        self._began_s: float | None = None

    def write(self, advertisement: Advertisement, heard_s: float) -> None:
        if self._began_s is None:
            self._began_s = heard_s
        try:
            self._file.write(format_line(heard_s - self._began_s, advertisement))
        except (OSError, ValueError) as error:
            warn("Cannot record: %s", describe(error))

    def close(self) -> None:
        with suppress(OSError):  # a full disk, of which `write` has told
            self._file.close()
