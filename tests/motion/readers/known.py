"""A known signal, and a check that a text form of it gives back every sample."""

import io
from datetime import UTC, datetime, timedelta
from unittest import mock

import numpy as np

from motion import ReadOptions
from motion._signals import joined, to_unix_us
from motion.readers._log import open_log
from motion.readers._text import lines as _text

START = datetime(2026, 3, 17, 14, 59, 57, tzinfo=UTC)
RATE_HZ = 25
SMALL_CHUNK = 2048


def moments(count, start=START):
    return [start + timedelta(seconds=n / RATE_HZ) for n in range(count)]


def wrist(count, seed=0):
    """A row for each sample, in thousandths of g: at rest, but for a knock every 3 seconds."""
    xyz = np.random.default_rng(seed).normal([0, -0.6, 0.8], 0.004, (count, 3))
    xyz[40::75] *= 2.5
    return xyz.round(3)


def read(content, *, chunk=None, threads=1, **options):
    """The signal, and the log that it came from."""
    source = io.BytesIO(content.encode() if isinstance(content, str) else content)
    with (
        mock.patch.object(_text, "_CHUNK_BYTES", chunk or _text._CHUNK_BYTES),
        open_log(source, ReadOptions(**options), progress=lambda _: None, threads=threads) as log,
    ):
        return joined(list(log.content)), log


def assert_same(signal, times, xyz, *, within_us=1):
    np.testing.assert_allclose(signal.xyz_g.T, xyz, rtol=0, atol=2e-4)
    times_us = [to_unix_us(each) if isinstance(each, datetime) else each for each in times]
    assert np.abs(signal.times_us - times_us).max() <= within_us
