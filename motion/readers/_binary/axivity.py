"""Axivity AX3 and AX6 `.cwa` files: a header, then blocks of 512 bytes with a checksum each.

The layout is that of the maker's Open Movement project.
"""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from motion._errors import LogError
from motion._signals import US_PER_S, Flags, Floats, Ints
from motion.readers._binary._frames import Frames, timed_blocks
from motion.readers._binary._scan import Bytes, Scan, apart, rows_at
from motion.readers._blocks import Block, Reading

_HEADER_BYTES, _BLOCK_BYTES, _FIELDS_BYTES, _SAMPLES_BYTES = 1024, 512, 30, 480
_MARK = b"AX\xfc\x01"
_BLOCK = np.dtype(
    [
        ("mark", "V4"),
        ("fraction", "<u2"),  # of a second, in 15 bits, if the top bit is set
        ("session_and_sequence", "V8"),
        ("stamp", "<u4"),
        ("scales", "<u2"),  # the top three bits double the 256 counts in a g
        ("temperature_events_battery", "V4"),
        ("rate_and_range", "u1"),
        ("layout", "u1"),
        ("lead", "<i2"),
        ("size", "<u2"),
        ("samples", "u1", _SAMPLES_BYTES),
        ("checksum", "<u2"),
    ]
)
_PACKED = 0x30
# By layout: the number of axes, then the bytes in each. A gyroscope's axes come before those of
# acceleration, and a magnetometer's after.
_SAMPLE_BYTES = {_PACKED: 4, 0x32: 6, 0x62: 12, 0x92: 18}
_LEAST_RATE_HZ = 6

Blocks = NDArray[Any]


def read_cwa(source: IO[bytes], reading: Reading) -> Iterator[Block]:
    reading.format, reading.units, reading.keeps_offset = "Axivity", "g", True
    scan = Scan(source, reach=_BLOCK_BYTES)
    header = scan.head(_HEADER_BYTES)
    if len(header) < _HEADER_BYTES:
        raise LogError("The Axivity file is cut off within its header. Download it again.")
    # Early firmware wrote a header of half the length.
    scan.skip(_BLOCK_BYTES if header.startswith(_MARK, _BLOCK_BYTES) else _HEADER_BYTES)
    yield from timed_blocks(_batches(scan, reading), scan)
    reading.warnings += scan.warnings("blocks")


def _batches(scan: Scan, reading: Reading) -> Iterator[Frames]:
    for window in scan:
        blocks = _checked_blocks(np.frombuffer(window, np.uint8), scan)
        blocks = blocks[blocks["size"] > 0]
        stamps_us, is_sound = _stamps_us(blocks)
        is_sound &= (blocks["size"] <= _capacities(blocks)) & (_rates_hz(blocks) > _LEAST_RATE_HZ)
        scan.damaged += int((~is_sound).sum())
        blocks, stamps_us = blocks[is_sound], stamps_us[is_sound]
        if len(blocks):
            range_g = 16 >> (int(blocks["rate_and_range"].max()) >> 6)
            reading.range_g = min(range_g, reading.range_g or range_g)
            yield _frames(blocks, stamps_us)


def _checked_blocks(data: Bytes, scan: Scan) -> Blocks:
    """Found by their mark, since a byte lost or added shifts all that follow."""
    room = max(min(scan.limit, len(data) - _BLOCK_BYTES + 1), 0)
    starts = np.flatnonzero(data[:room] == _MARK[0])
    for place, byte in enumerate(_MARK):
        starts = starts[data[starts + place] == byte]
    # Marks closer than a block's fields begin no block, and would cost a copy of 512 bytes each.
    starts = starts[np.diff(starts, append=len(data)) >= _FIELDS_BYTES]
    rows = rows_at(data, starts, _BLOCK_BYTES)
    sound = np.flatnonzero(rows.view("<u2").sum(axis=1, dtype=np.uint16) == 0)
    sound = sound[apart(starts[sound], starts[sound] + _BLOCK_BYTES)]
    scan.claim(starts[sound], starts[sound] + _BLOCK_BYTES)
    return rows[sound].view(_BLOCK)[:, 0]


def _stamps_us(blocks: Blocks) -> tuple[Ints, Flags]:
    """The whole seconds, and whether each is a time at all."""
    packed = blocks["stamp"].astype(np.int64)
    year, month, day = packed >> 26, packed >> 22 & 15, packed >> 17 & 31
    hour, minute, second = packed >> 12 & 31, packed >> 6 & 63, packed & 63
    months = np.datetime64("2000-01") + (12 * year + month - 1).astype("m8[M]")
    days = months + (day - 1).astype("m8[D]")
    is_date = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    seconds = ((days.astype(np.int64) * 24 + hour) * 60 + minute) * 60 + second
    return seconds * US_PER_S, is_date & (hour < 24) & (minute < 60) & (second < 60)


def _rates_hz(blocks: Blocks) -> Floats:
    rates_hz: Floats = 3200 / 2.0 ** (15 - (blocks["rate_and_range"] & 15).astype(np.int64))
    return rates_hz


def _capacities(blocks: Blocks) -> Ints:
    """0 for an unknown layout."""
    layouts = [blocks["layout"] == layout for layout in _SAMPLE_BYTES]
    return np.select(layouts, [_SAMPLES_BYTES // size for size in _SAMPLE_BYTES.values()])


def _frames(blocks: Blocks, seconds_us: Ints) -> Frames:
    rates_hz, sizes = _rates_hz(blocks), blocks["size"].astype(np.int64)
    fractions_s = np.where(blocks["fraction"] >> 15, blocks["fraction"] & 0x7FFF, 0) / 0x8000
    # For readers that ignore the fraction, the logger took its worth of samples off the lead.
    leads = blocks["lead"] + (fractions_s * np.floor(rates_hz)).astype(np.int64)
    stamps_us = seconds_us + np.rint(fractions_s * US_PER_S).astype(np.int64)
    return Frames(stamps_us, leads, sizes, US_PER_S / rates_hz, _acceleration_g(blocks))


def _acceleration_g(blocks: Blocks) -> Floats:
    capacities = _capacities(blocks)
    counts = np.zeros((3, len(blocks), capacities.max()), np.int16)
    for layout in np.unique(blocks["layout"]).tolist():
        is_such = blocks["layout"] == layout
        decoded = _counts(blocks["samples"][is_such], layout)
        counts[:, is_such, : decoded.shape[2]] = decoded
    xyz_g: Floats = counts / (256 << (blocks["scales"] >> 13).astype(np.int64))[:, None]
    is_sample = np.arange(counts.shape[2]) < blocks["size"][:, None]
    return xyz_g.reshape(3, -1) if is_sample.all() else xyz_g[:, is_sample]


def _counts(samples: Bytes, layout: int) -> NDArray[Any]:
    """By axis, block and sample."""
    if layout == _PACKED:
        # Ten signed bits for each axis, from the lowest up, and two that they are all shifted by.
        words = samples.view("<i4")
        shifts = words >> 30 & 3
        return np.stack([words << up >> 22 << shifts for up in (22, 12, 2)])
    axes, size = layout >> 4, _SAMPLE_BYTES[layout]
    shorts = samples.view("<i2")[:, : _SAMPLES_BYTES // size * axes].reshape(len(samples), -1, axes)
    return np.moveaxis(shorts[:, :, 3:6] if axes > 3 else shorts, 2, 0)
