"""The receiver's program with 50 bands, against a Python that has only imported Bleak.

The real Bleak scans a simulated BlueZ on a private D-Bus, and the site is a stand-in on loopback.
Run it from the project's folder: `.venv/bin/python -m benchmarks.rockbox_load`.
"""

import asyncio
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from rockbox.reading import Count, Event, Reading
from rockbox.rockband import encode
from tests.rockbox.bluez import BlueZ, private_bus
from tests.rockbox.support import PlaySite, command, running, serving

_BANDS = 50
_SECONDS = 30


async def _broadcast(bluez: BlueZ, first_s: int, falls: dict[str, float]) -> None:
    """Each band once a second. One of them falls in each of the first 30 seconds."""
    began = time.monotonic()
    for turn in range(_SECONDS * _BANDS):
        second, band = first_s + turn // _BANDS, turn % _BANDS
        address = f"02:00:00:00:00:{band:02X}"
        fall = Event(1, second - band) if band <= min(second, _SECONDS - 1) else None
        reading = Reading(80, Count(band, (second + 6 * band) % 300), fall)
        await asyncio.sleep(began + turn / _BANDS - time.monotonic())
        if fall:
            falls.setdefault(address, time.time())
        await bluez.advertise(encode(address, -50 - turn * 7 % 41, reading))


def _bare_bytes() -> int:
    script = "import bleak.backends.bluezdbus.scanner; print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.readline()
        size = psutil.Process(process.pid).memory_info().rss
        process.communicate(b"\n")
    return size


async def _measure(folder: Path, address: str, site: PlaySite) -> None:
    bluez, bare, falls, arrivals = BlueZ(), _bare_bytes(), {}, {}

    def note_falls(body: dict) -> None:
        arrivals.update({p["band"]: time.time() for p in body["packets"] if "fall" in p})

    site.answer = note_falls
    await bluez.start(address)
    environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": address}
    with running(command(folder, site.url), env=environment) as child:
        while not bluez.is_scanning:
            await asyncio.sleep(0.05)
        process = psutil.Process(child.pid)
        for first_s, name in (0, "Site up"), (_SECONDS, "Site down"):
            cpu_s = sum(process.cpu_times()[:2])
            await _broadcast(bluez, first_s, falls)
            share = (sum(process.cpu_times()[:2]) - cpu_s) / _SECONDS
            size = process.memory_info().rss
            print(f"{name}: {share:.1%} of a core, {size / 1e6:.0f} MB ({size / bare:.2f} x bare)")
            if first_s == 0:
                await asyncio.sleep(1.5)
                print(f"  {len(site.packets())} packets for {_SECONDS * _BANDS} advertisements")
                site.fail()
        child.terminate()
        await asyncio.to_thread(child.wait)
    delays = [1000 * (arrivals[band] - at) for band, at in falls.items()]
    print(f"Fall to request: median {statistics.median(delays):.0f} ms, most {max(delays):.0f} ms")
    spooled = (folder / "spool/routine.sqlite3").stat().st_size
    print(f"Spool: {spooled / _SECONDS * 86_400 / 1e6:.0f} MB a day at most")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        private_bus(Path(name)) as address,
        serving(PlaySite()) as site,
    ):
        asyncio.run(_measure(Path(name), address, site))


if __name__ == "__main__":
    main()
