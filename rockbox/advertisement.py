"""What a radio hears, and its form on the air."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self
from uuid import UUID

__all__ = ["Advertisement", "normalise_address", "service_uuid"]

_FLAGS = bytes([2, 0x01, 0x06])  # general discoverable, Low Energy only
_MANUFACTURER_DATA = 0xFF
_SERVICE_DATA_16, _SERVICE_DATA_32, _SERVICE_DATA_128 = 0x16, 0x20, 0x21
_UUID_BYTES = {_SERVICE_DATA_16: 2, _SERVICE_DATA_32: 4, _SERVICE_DATA_128: 16}
_BASE_UUID = "-0000-1000-8000-00805f9b34fb"


@dataclass(frozen=True)
class Advertisement:
    address: str
    rssi: int
    manufacturer_data: Mapping[int, bytes] = field(default_factory=dict)
    service_data: Mapping[str, bytes] = field(default_factory=dict)
    # Phones change their address every few minutes, so as not to be followed.
    has_rotating_address: bool = False

    @classmethod
    def from_bytes(cls, address: str, rssi: int, data: bytes) -> Self:
        """From advertising data as broadcast: a length, a type and a value, over and over."""
        makers, services = {}, {}
        for kind, value in _structures(data):
            if kind == _MANUFACTURER_DATA and len(value) >= 2:
                makers[int.from_bytes(value[:2], "little")] = value[2:]
            elif (size := _UUID_BYTES.get(kind)) and len(value) >= size:
                number = int.from_bytes(value[:size], "little")
                uuid = str(UUID(int=number)) if size == 16 else service_uuid(number)
                services[uuid] = value[size:]
        return cls(address, rssi, makers, services)

    def to_bytes(self) -> bytes:
        parts = [
            bytes([_MANUFACTURER_DATA]) + company.to_bytes(2, "little") + value
            for company, value in self.manufacturer_data.items()
        ]
        parts += [_service_heading(uuid) + value for uuid, value in self.service_data.items()]
        return _FLAGS + b"".join(bytes([len(part)]) + part for part in parts)


def service_uuid(number: int) -> str:
    """The long form of a 16-bit or 32-bit UUID, which is the key of `service_data`."""
    return f"{number:08x}{_BASE_UUID}"


def normalise_address(text: str) -> str:
    digits = re.sub(r"[:.-]", "", text.upper())
    if not re.fullmatch(r"[0-9A-F]{12}", digits):
        raise ValueError(f"{text[:40]!r} is not an address like C4:7C:8D:6A:1B:02")
    return ":".join(re.findall("..", digits))


def _structures(data: bytes) -> Iterator[tuple[int, bytes]]:
    while data and (length := data[0]):  # a length of zero begins the padding
        if length >= len(data):
            raise ValueError("the advertising data ends in the middle of a field")
        yield data[1], data[2 : length + 1]
        data = data[length + 1 :]


def _service_heading(uuid: str) -> bytes:
    if not uuid.endswith(_BASE_UUID):
        return bytes([_SERVICE_DATA_128]) + UUID(uuid).int.to_bytes(16, "little")
    number = int(uuid[:8], 16)
    kind = _SERVICE_DATA_16 if number <= 0xFFFF else _SERVICE_DATA_32
    return bytes([kind]) + number.to_bytes(_UUID_BYTES[kind], "little")
