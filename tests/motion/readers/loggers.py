"""Writers of research loggers' files, from the makers' descriptions, and a way to decode them.

Each writer gives a file's frames as a list, for a test to damage before it joins them.
"""

import io
import struct
import zipfile
from datetime import UTC, datetime, timedelta
from functools import cache, reduce
from operator import xor
from types import SimpleNamespace

import numpy as np

from carecenter.demo.signals import fall_log
from motion import ReadOptions
from motion.readers._binary.actigraph import read_gt3x
from motion.readers._binary.axivity import read_cwa
from motion.readers._binary.geneactiv import read_bin
from motion.readers._blocks import Reading
from tests.support.logs import NOON, signal_of

# On the logger's own clock.
START = NOON.replace(tzinfo=None)
START_S = round(NOON.timestamp())


@cache
def fall_g(rate_hz):
    fall = signal_of(fall_log(NOON, seed=1))
    times_s = (fall.times_us - fall.times_us[0]) / 1e6
    wanted_s = np.arange(0, times_s[-1], 1 / rate_hz)
    return np.array([np.interp(wanted_s, times_s, axis) for axis in fall.xyz_g])


def any_g(samples, most_g=7.9):
    return np.random.default_rng(1).uniform(-most_g, most_g, (3, samples))


def decoded(content, **options):
    """The samples as the format gives them. A `.gt3x` is a dict of its members."""
    reading = Reading(ReadOptions(**options))
    if isinstance(content, dict):
        blocks = list(read_gt3x(lambda name: io.BytesIO(content[name]), content, reading))
    else:
        read = read_cwa if content.startswith(b"MD") else read_bin
        blocks = list(read(io.BytesIO(content), reading))
    stamps_us = np.concatenate([np.empty(0, int), *(block.stamps for block in blocks)])
    return SimpleNamespace(
        times_s=(stamps_us - START_S * 10**6) / 1e6,
        xyz_g=np.hstack([np.empty((3, 0)), *(block.values for block in blocks)]),
        **vars(reading),
    )


def flipped(frame, place):
    return frame[:place] + bytes([frame[place] ^ 0x80]) + frame[place + 1 :]


def cwa(blocks):
    return b"MD\xfc\x03".ljust(1024, b"\xff") + b"".join(blocks)


def cwa_blocks(xyz_g, true_hz=100, *, axes=None, scale=0, start=START, **fields):
    """Packed, unless `axes` are given. A block is stamped at a sample near its end, or after."""
    counts = xyz_g.T * (256 << scale)
    if axes:
        samples = np.full((len(counts), axes), 12345, "<i2")
        samples[:, slice(3, 6) if axes > 3 else slice(3)] = counts.round()
    else:
        shifts = np.searchsorted([511, 1022, 2044], abs(counts).max(axis=1))
        tens = (counts / 2 ** shifts[:, None]).round().astype(int) & 0x3FF
        samples = (tens @ [1, 1 << 10, 1 << 20] + (shifts << 30)).astype("<u4")
    size, blocks = 480 // (2 * axes if axes else 4), []
    for first in range(0, len(samples), size):
        stamped, part = (first + size) // 25 * 25, samples[first : first + size]
        moment = start + timedelta(seconds=stamped / true_hz)
        layout = axes << 4 | 2 if axes else 0x30
        facts = {"lead": stamped - first, "size": len(part), "layout": layout, "scale": scale}
        blocks.append(cwa_block(part.tobytes(), moment, **facts | fields))
    return blocks


def cwa_block(
    samples, at, *, lead=0, size=120, layout=0x30, scale=0, code=0x4A, exact=True, stamp=None
):
    if stamp is None:
        stamp = at.year - 2000 << 26 | at.month << 22 | at.day << 17
        stamp |= at.hour << 12 | at.minute << 6 | at.second
    fraction = at.microsecond * 0x8000 // 10**6
    lead -= fraction * (3200 >> 15 - (code & 15)) >> 15
    head = struct.pack(
        "<2sHH8xIH4xBBhH",
        *(b"AX", 508, 0x8000 | fraction if exact else 1234, stamp, scale << 13 | 0x91B),
        *(code, layout, lead, size),
    )
    body = head + samples.ljust(480, b"\0")
    return body + struct.pack("<H", -sum(struct.unpack("<255H", body)) & 0xFFFF)


GAINS, OFFSETS = np.array([25875, 24734, 26538]), np.array([439, -662, -3056])


def geneactiv(pages, zone="GMT +00:00", count=None):
    lines = ["Device Identity", "Accelerometer Range:-8 to 8   ", f"Time Zone:{zone}"]
    lines += ["Subject Notes:\0\0\0", "", "Calibration Data"]
    for axis, gain, offset in zip("xyz", GAINS, OFFSETS, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    lines += [f"Number of Pages:{count or len(pages)}", "", ""]
    return "\r\n".join(lines).encode() + b"".join(pages)


def geneactiv_pages(xyz_g, true_hz=600 / 7, *, stated="85.7", start=START):
    counts = ((xyz_g.T * GAINS + OFFSETS) / 100).round().astype(int) & 0xFFF
    words = (counts @ [1 << 36, 1 << 24, 1 << 12] + 0xFFE).astype(">u8")
    digits = words.view("u1").reshape(-1, 8)[:, 2:].tobytes().hex().upper()
    pages = []
    for number, first in enumerate(range(0, len(digits), 3600)):
        at = start + timedelta(seconds=300 * number / true_hz)
        lines = ["Recorded Data", "Device Unique Serial Code:012345", f"Sequence Number:{number}"]
        lines += [f"Page Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}", "Unassigned:"]
        lines += ["Temperature:21.5", "Battery voltage:4.1493", "Device Status:Recording"]
        lines += [f"Measurement Frequency:{stated}", digits[first : first + 3600], ""]
        pages.append("\r\n".join(lines).encode())
    return pages


ACTIVITY, ACTIVITY2, ACTIVITY3 = 0, 26, 27


def gt3x(records, **info):
    info = {"Serial_Number": "MOS2E1", "Sample_Rate": 30, "TimeZone": "00:00:00"} | info
    lines = (f"{name.replace('_', ' ')}: {value}\r\n" for name, value in info.items())
    return {"log.bin": b"".join(records), "info.txt": "".join(lines).encode()}


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def record(kind, second, payload):
    body = struct.pack("<BBIH", 0x1E, kind, second, len(payload)) + payload
    return body + bytes([reduce(xor, body, 0xFF)])


def twelve_bits(counts):
    digits = "".join(f"{count & 0xFFF:03x}" for count in counts.T.ravel().tolist())
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def activity_records(xyz_g, rate_hz=30, *, kind=ACTIVITY2, scale=256, start=START):
    counts = (xyz_g[[1, 0, 2] if kind == ACTIVITY else [0, 1, 2]] * scale).round().astype("<i2")
    seconds = np.split(counts, range(rate_hz, counts.shape[1], rate_hz), axis=1)
    return [
        record(kind, second, part.T.tobytes() if kind == ACTIVITY2 else twelve_bits(part))
        for second, part in enumerate(seconds, round(start.replace(tzinfo=UTC).timestamp()))
    ]


def local(text):
    return datetime.fromisoformat(text)
