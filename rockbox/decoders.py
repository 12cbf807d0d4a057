"""Which advertisements are forwarded. Another make of band is one more function in DECODERS."""

from collections.abc import Callable, Container

from rockbox import rockband
from rockbox._notices import warn
from rockbox.advertisement import Advertisement, service_uuid
from rockbox.reading import Reading

__all__ = ["DECODERS", "Decoder", "decode"]

# It returns None for an advertisement that is not of its make.
Decoder = Callable[[Advertisement], Reading | None]

_APPLE = 0x004C
_IBEACON_HEADING = b"\x02\x15"
_EDDYSTONE = service_uuid(0xFEAA)
# UID, URL and TLM. The later frames are for things that hide who they are, like key finders.
_EDDYSTONE_FRAMES = (b"\x00", b"\x10", b"\x20")


def _beacon(advertisement: Advertisement) -> Reading | None:
    if advertisement.has_rotating_address:  # a phone can play a beacon
        return None
    is_ibeacon = advertisement.manufacturer_data.get(_APPLE, b"").startswith(_IBEACON_HEADING)
    is_eddystone = advertisement.service_data.get(_EDDYSTONE, b"").startswith(_EDDYSTONE_FRAMES)
    return Reading() if is_ibeacon or is_eddystone else None


DECODERS: list[Decoder] = [rockband.decode, _beacon]


def decode(advertisement: Advertisement, listed: Container[str] = ()) -> Reading | None:
    """None for a stranger: no decoder knows it, and its address is not among those `listed`."""
    for decoder in DECODERS:
        try:
            if (reading := decoder(advertisement)) is not None:
                return reading
        except Exception as error:  # anyone can broadcast anything, and the other bands matter
            warn("A decoder failed on an advertisement: %s", type(error).__name__)
    return Reading() if advertisement.address in listed else None
