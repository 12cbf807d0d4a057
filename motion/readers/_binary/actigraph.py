"""ActiGraph `.gt3x` files: a zip of `info.txt` and `log.bin`, or `activity.bin` in early ones.

The layouts are those of the maker's GT3X-File-Format and NHANES-GT3X-File-Format documents.
A sleeping device writes no samples to `log.bin`, which leaves a gap.
"""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import timezone
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from motion._errors import LogError
from motion._signals import US_PER_S, Floats, Ints, from_unix_us
from motion.readers._binary._frames import Frames, timed_blocks
from motion.readers._binary._headers import Header, no_zone_warning, zone_of
from motion.readers._binary._records import FRAMING_BYTES, Records, scan_of, sound_records
from motion.readers._binary._scales import Scale, choose_scale, scale_among
from motion.readers._binary._scan import Bytes, Scan, rows_at
from motion.readers._blocks import Block, Reading, Stamps
from motion.readers._limits import RATES_HZ

_MOST_INFO_BYTES = 1 << 16
_ACTIVITY, _METADATA, _PARAMETERS, _ACTIVITY2, _ACTIVITY3 = 0, 6, 21, 26, 27
_EPOCHS = (9, 12, 15, 16)
_LOGGED_OFFSET = re.compile(rb'"UtcOffset": ?"([-+:0-9]{1,9})"')
_YXZ = [1, 0, 2]
_EARLY_SCALE = 341
# Two samples fill nine bytes.
_EARLY_CHUNK_BYTES = 9 << 15
# .NET counts tenths of a microsecond from the year 1.
_TICKS_1970, _TICKS_2100 = 621_355_968 * 10**9, 662_380_416 * 10**9


def read_gt3x(
    open_member: Callable[[str], IO[bytes]], names: Collection[str], reading: Reading
) -> Iterator[Block]:
    reading.format, reading.keeps_offset = "ActiGraph", True
    text, calibration = (
        open_member(name).read(_MOST_INFO_BYTES) if name in names else b""
        for name in ("info.txt", "calibration.json")
    )
    info = Header(text)
    reading.range_g = info.number("Acceleration Max", 1, 200)
    reading.zone = zone_of(info.text("TimeZone"))
    if "log.bin" in names:
        scan = scan_of(open_member("log.bin"))
        yield from timed_blocks(_batches(scan, info, calibration, reading), scan)
        reading.warnings += scan.warnings("records")
    elif "activity.bin" in names:
        yield from _early_blocks(open_member("activity.bin"), info, reading)
    else:
        raise LogError(
            "The ActiGraph file has neither log.bin nor activity.bin. Download it again."
        )
    if not reading.zone:
        reading.warnings.append(no_zone_warning(reading.options.zone))


def _batches(scan: Scan, info: Header, calibration: bytes, reading: Reading) -> Iterator[Frames]:
    stated_scale, has_epochs = None, False
    rate_hz, scale = 0.0, Scale()
    # A guess, until a sound record shows it.
    scan.frame_bytes = round(6 * (info.number("Sample Rate", *RATES_HZ) or 30)) + FRAMING_BYTES
    for records in sound_records(scan):
        has_epochs |= bool(np.isin(records.types, _EPOCHS).any())
        stated_scale = stated_scale or scale_among(records.payloads(_PARAMETERS))
        reading.zone = reading.zone or _logged_zone(records)
        seconds = records.where(np.isin(records.types, (_ACTIVITY, _ACTIVITY2, _ACTIVITY3)))
        # A payload of one byte marks a connection by USB.
        seconds = seconds.where(_sample_counts(seconds) > 0)
        if not len(seconds.sizes):
            continue
        if not rate_hz:
            rate_hz = _rate_hz(_sample_counts(seconds), info)
            scan.frame_bytes = int(np.median(seconds.sizes)) + FRAMING_BYTES
            known = choose_scale(stated_scale, info, calibration, rate_hz, reading.warnings)
            # Without a scale the values stay counts, and gravity shows how many make a g.
            scale, reading.units = known or scale, "g" if known else None
        is_sound = _sample_counts(seconds) <= 2 * rate_hz
        scan.damaged += int((~is_sound).sum())
        yield _frames(seconds.where(is_sound), rate_hz, scale)
    if has_epochs and not rate_hz and not scan.damaged:
        raise LogError(
            "The file holds ActiGraph's counts for each epoch, not acceleration. "
            "Set the device to record raw data."
        )


def _logged_zone(records: Records) -> timezone | None:
    """`info.txt` comes last in the zip, so a file that is cut off has only this."""
    found = _LOGGED_OFFSET.search(b"".join(records.payloads(_METADATA)))
    return zone_of(found[1].decode()) if found else None


def _sample_counts(seconds: Records) -> Ints:
    return np.where(seconds.types == _ACTIVITY2, seconds.sizes // 6, 2 * seconds.sizes // 9)


def _rate_hz(sizes: Ints, info: Header) -> float:
    """A record holds one second, so a few of them know better than `info.txt`."""
    stated_hz = info.number("Sample Rate", *RATES_HZ) if len(sizes) < 3 else None
    return stated_hz or float(np.sort(sizes)[len(sizes) // 2])


def _frames(seconds: Records, rate_hz: float, scale: Scale) -> Frames:
    sizes = _sample_counts(seconds)
    xyz: Floats = np.empty((3, sizes.sum()))
    shapes = seconds.sizes << 8 | seconds.types
    for shape in np.unique(shapes).tolist():
        is_such = shapes == shape
        counts = _counts(rows_at(seconds.data, seconds.starts[is_such], shape >> 8), shape & 0xFF)
        xyz[:, slice(None) if is_such.all() else is_such.repeat(sizes)] = scale.to_g(counts)
    steps_us = US_PER_S / np.maximum(sizes, rate_hz)
    return Frames(seconds.seconds * US_PER_S, np.zeros_like(sizes), sizes, steps_us, xyz)


def _counts(payloads: Bytes, record_type: int) -> NDArray[Any]:
    """By axis, from a payload in each row."""
    size = payloads.shape[1]
    if record_type == _ACTIVITY2:
        return np.ascontiguousarray(payloads[:, : size // 6 * 6]).view("<i2").reshape(-1, 3).T
    # Three bytes hold two signed values of twelve bits, the highest bit first.
    padded = np.pad(payloads, ((0, 0), (0, -size % 3))).astype(np.uint16)
    first, second, third = (padded[:, place::3] for place in range(3))
    topmost = np.stack([first << 8 | second, second << 12 | third << 4], axis=2)
    values = topmost.reshape(len(payloads), -1)[:, : 2 * size // 9 * 3].view(np.int16) >> 4
    counts = values.reshape(-1, 3).T
    return counts[_YXZ] if record_type == _ACTIVITY else counts


def _early_blocks(activity: IO[bytes], info: Header, reading: Reading) -> Iterator[Block]:
    """Nothing but samples, without a break from the start that `info.txt` gives."""
    reading.units, reading.range_g = "g", 6
    reading.rate_hz = info.number("Sample Rate", *RATES_HZ)
    if info.number("Start Date", _TICKS_1970, _TICKS_2100) and info.text("Start Date").isdecimal():
        start_us = (int(info.text("Start Date")) - _TICKS_1970) // 10
        reading.start = from_unix_us(start_us).replace(tzinfo=None)
    first = 0
    while len(chunk := activity.read(_EARLY_CHUNK_BYTES)) > 4:
        xyz_g = _counts(np.frombuffer(chunk, np.uint8)[None], _ACTIVITY) / _EARLY_SCALE
        yield Block(Stamps.ROW, np.arange(first, first + xyz_g.shape[1]), xyz_g)
        first += xyz_g.shape[1]
