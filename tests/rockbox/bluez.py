"""A private D-Bus, with just enough of BlueZ on it for the real Bleak to scan."""

import subprocess
from contextlib import contextmanager

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

_ADAPTER = "/org/bluez/hci0"
_ADAPTER_PROPERTIES = {
    "org.bluez.Adapter1": {"Powered": Variant("b", True), "Roles": Variant("as", ["central"])}
}
_OBJECTS = "org.freedesktop.DBus.ObjectManager"
_CONFIGURATION = """<busconfig><listen>unix:tmpdir=/tmp</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@contextmanager
def private_bus(folder):
    (folder / "bus.conf").write_text(_CONFIGURATION)
    line = ["dbus-daemon", f"--config-file={folder}/bus.conf", "--print-address"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            yield daemon.stdout.readline().strip()
        finally:
            daemon.terminate()


class BlueZ:
    def __init__(self, has_monitors=True):
        self.has_monitors = has_monitors
        self.has_adapter, self.is_scanning = True, False
        self.calls, self.filters, self._known = [], {}, set()

    async def start(self, address):
        self.bus = await MessageBus(address).connect()
        self.bus.add_message_handler(self._answer)
        await self.bus.request_name("org.bluez")

    def _answer(self, call):
        if call.message_type != MessageType.METHOD_CALL:
            return None
        self.calls.append(call.member)
        if call.member == "GetManagedObjects":
            objects = {_ADAPTER: _ADAPTER_PROPERTIES} if self.has_adapter else {}
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [objects])
        if not self.has_adapter or ("Monitor" in call.member and not self.has_monitors):
            return Message.new_error(call, "org.freedesktop.DBus.Error.UnknownMethod", "None here")
        if call.member == "SetDiscoveryFilter":
            self.filters = {name: each.value for name, each in call.body[0].items()}
        if call.member in ("StartDiscovery", "StopDiscovery"):
            self.is_scanning = call.member == "StartDiscovery"
        return Message.new_method_return(call)

    async def unplug(self):
        self.has_adapter = self.is_scanning = False
        body = [_ADAPTER, list(_ADAPTER_PROPERTIES)]
        await self._signal("/", _OBJECTS, "InterfacesRemoved", "oas", body)

    async def plug_in(self):
        self.has_adapter = True
        await self._added(_ADAPTER, _ADAPTER_PROPERTIES)

    async def advertise(self, heard, address_type="public"):
        makers = {company: Variant("ay", data) for company, data in heard.manufacturer_data.items()}
        news = {"RSSI": Variant("n", heard.rssi), "ManufacturerData": Variant("a{qv}", makers)}
        if heard.address in self._known:
            return await self.change(heard.address, news)
        self._known.add(heard.address)
        texts = {"Address": heard.address, "Alias": "Simulated", "AddressType": address_type}
        news |= {name: Variant("s", text) for name, text in texts.items()}
        news["Adapter"] = Variant("o", _ADAPTER)
        return await self._added(_device(heard.address), {"org.bluez.Device1": news})

    async def change(self, address, news, gone=()):
        interface, body = "org.freedesktop.DBus.Properties", ["org.bluez.Device1", news, list(gone)]
        await self._signal(_device(address), interface, "PropertiesChanged", "sa{sv}as", body)

    async def _added(self, path, interfaces):
        await self._signal("/", _OBJECTS, "InterfacesAdded", "oa{sa{sv}}", [path, interfaces])

    async def _signal(self, *parts):
        await self.bus.send(Message.new_signal(*parts))


def _device(address):
    return f"{_ADAPTER}/dev_{address.replace(':', '_')}"
