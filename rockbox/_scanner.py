"""The radio, through Bleak and BlueZ. Whatever goes wrong, the scan is started again."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from bleak import BleakScanner
from bleak.args.bluez import BlueZScannerArgs, OrPattern
from bleak.assigned_numbers import AdvertisementDataType
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData

from rockbox._notices import describe, log, warn
from rockbox.advertisement import Advertisement

# A scan that has died gives no sign but silence.
_SILENCE_S = 15.0
_RETRY_S = 2.0
_TIMEOUT_S = 10.0
# What Bleak reports when BlueZ has changed a device's properties without hearing it.
_NO_RSSI = -127
# Any pattern will do, since the monitor is there only to exist.
_PATTERN = OrPattern(0, AdvertisementDataType.MANUFACTURER_SPECIFIC_DATA, b"\xff\xff")


class Scanner:
    def __init__(self, hear: Callable[[Advertisement], None], adapter: str | None) -> None:
        self._hear = hear
        self._adapter: BlueZScannerArgs = {"adapter": adapter} if adapter else {}
        self._has_heard = False
        self._is_announced = False
        self._has_advised = False

    async def run(self) -> None:
        while True:
            try:
                await self._scan_until_silent()
                said = warn("The radio heard nothing for %.0f s. Scanning afresh.", _SILENCE_S)
            except Exception as error:  # Bleak passes on D-Bus's and the system's errors too
                said = warn("Cannot scan, and will keep trying: %s", describe(error))
                await asyncio.sleep(_RETRY_S)
            if said:
                self._is_announced = False

    async def _scan_until_silent(self) -> None:
        # Two filters drop an advertisement that repeats. DuplicateData turns off BlueZ's. Linux
        # turns off the adapter's own only while an advertisement monitor is registered.
        scanner = BleakScanner(
            self._detected, bluez=self._adapter | {"filters": {"DuplicateData": True}}
        )
        monitor = BleakScanner(
            scanning_mode="passive", bluez=self._adapter | {"or_patterns": [_PATTERN]}
        )
        async with AsyncExitStack() as running:
            refusal = None
            try:
                await running.enter_async_context(_started(monitor))
            except Exception as error:
                refusal = describe(error)
            await running.enter_async_context(_started(scanner))
            if refusal and not self._has_advised:
                self._has_advised = True
                log.warning(
                    "The adapter may pass on each band only every 10 s, which delays falls. "
                    "Set Experimental = true in /etc/bluetooth/main.conf. (%s)",
                    refusal,
                )
            self._has_heard = True
            while self._has_heard:
                self._has_heard = False
                await asyncio.sleep(_SILENCE_S)

    def _detected(self, device: BLEDevice, data: AdvertisementData) -> None:
        if data.rssi == _NO_RSSI:
            return
        self._has_heard = True
        if not self._is_announced:
            self._is_announced = True
            log.info("The radio is hearing advertisements.")
        address = device.address.upper()
        # A random address is a lasting one only if its two highest bits are set.
        rotates = device.details["props"].get("AddressType") == "random" and address[0] < "C"
        self._hear(
            Advertisement(address, data.rssi, data.manufacturer_data, data.service_data, rotates)
        )


@asynccontextmanager
async def _started(scanner: BleakScanner) -> AsyncIterator[None]:
    async with asyncio.timeout(_TIMEOUT_S):
        await scanner.start()
    try:
        yield
    finally:
        with suppress(Exception):  # an adapter that has gone cannot be stopped
            async with asyncio.timeout(_TIMEOUT_S):
                await scanner.stop()
