import asyncio
import shutil
from dataclasses import replace

import pytest

from rockbox import _scanner
from rockbox._scanner import Scanner
from rockbox.reading import Event, Reading
from rockbox.rockband import encode
from tests.rockbox.bluez import BlueZ, private_bus
from tests.rockbox.support import BAND
from tests.support import needs

needs(shutil.which("dbus-daemon"), "dbus-daemon")

FALL = encode(BAND, -60, Reading(80, fall=Event(1, 0)))


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.005)


@pytest.fixture
def scan(tmp_path, monkeypatch):
    async def run(address, bluez, story):
        heard = []
        await bluez.start(address)
        task = asyncio.create_task(Scanner(heard.append, None).run())
        await until(lambda: bluez.is_scanning)
        await story(bluez, heard)
        task.cancel()
        async with asyncio.timeout(30):
            await asyncio.wait([task])
        bluez.bus.disconnect()
        return heard

    with private_bus(tmp_path) as address:
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        yield lambda bluez, story: asyncio.run(run(address, bluez, story))


async def hear_a_fall(bluez, heard):
    while not heard:
        await until(lambda: bluez.is_scanning)
        await bluez.advertise(FALL)
        await asyncio.sleep(0.01)


def test_repeats_are_asked_for_and_heard_but_a_stale_payload_is_not(scan):
    phone, tag = (replace(FALL, address=f"{top}:00:00:00:00:02") for top in ("5A", "C4"))

    async def story(bluez, heard):
        assert bluez.filters["DuplicateData"] is True
        assert bluez.calls.index("RegisterMonitor") < bluez.calls.index("StartDiscovery")
        await bluez.advertise(FALL)
        await bluez.advertise(FALL)
        await bluez.change(BAND, {}, gone=["RSSI"])
        await bluez.advertise(phone, "random")
        await bluez.advertise(tag, "random")
        await until(lambda: tag in heard)

    bluez = BlueZ()
    assert scan(bluez, story) == [FALL, FALL, replace(phone, has_rotating_address=True), tag]
    assert not bluez.is_scanning


def test_an_older_bluez_still_scans_and_the_operator_is_told_what_to_set(scan, caplog):
    assert FALL in scan(BlueZ(has_monitors=False), hear_a_fall)
    assert "Experimental = true" in caplog.text


def test_a_scan_that_dies_silently_or_loses_its_adapter_is_started_again(scan, monkeypatch, caplog):
    monkeypatch.setattr(_scanner, "_SILENCE_S", 0.05)
    monkeypatch.setattr(_scanner, "_RETRY_S", 0.01)

    async def story(bluez, heard):
        bluez.is_scanning = False
        await until(lambda: bluez.is_scanning)
        await bluez.unplug()
        await until(lambda: "Cannot scan" in caplog.text)
        await bluez.plug_in()
        await hear_a_fall(bluez, heard)

    assert FALL in scan(BlueZ(), story)
