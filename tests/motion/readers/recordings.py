"""A simulated recording with rest, walking and one fall, to be written out in troubled forms."""

import io
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv
import pytest

from carecenter.demo.signals import FALL_AT_S, RATE_HZ, fall_log
from motion import ReadOptions, analyse_log
from motion.readers import _spool, read_log
from motion.readers._scale import spans as _spans
from motion.readers._text import lines as _text
from motion.readers._time import order as _order
from motion.readers._time import pace as _pace
from tests.support.logs import NOON, tally_of

RECEIVED = datetime(2027, 12, 1, tzinfo=UTC)
SECOND, HOUR, DAY = 10**6, 3600 * 10**6, 86_400 * 10**6


def unix_us(moment):
    return (moment - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1)


@dataclass(frozen=True)
class Recording:
    """`values` has a row for each axis, or one of counts."""

    times_us: np.ndarray
    values: np.ndarray

    def __len__(self):
        return len(self.times_us)

    def __getitem__(self, rows):
        return Recording(self.times_us[rows], self.values[:, rows])

    def __add__(self, other):
        times_us = np.concatenate([self.times_us, other.times_us])
        return Recording(times_us, np.hstack([self.values, other.values]))

    def at(self, times_us):
        return replace(self, times_us=np.asarray(times_us))

    def reading(self, values):
        return replace(self, values=values)

    def moved(self, by_us, rows=slice(None)):
        times_us = self.times_us.copy()
        times_us[rows] += by_us
        return self.at(times_us)

    def cut_to(self, tick_us):
        return self.at(self.times_us // tick_us * tick_us)

    def shuffled(self, seed=0):
        return self[np.random.default_rng(seed).permutation(len(self))]

    def csv(self, times=None, heading="time"):
        """With ISO times in UTC, unless `times` are given."""
        times = iso(self.times_us, "Z") if times is None else times
        names = "x,y,z" if len(self.values) == 3 else "movement_count"
        columns = [times, *self.values.round(5)]
        written = io.BytesIO()
        written.write(f"{heading},{names}\n".encode())
        plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns, names=list("abcd")[: len(columns)]), written, plain)
        return written.getvalue()

    def on_the_wall(self, zone):
        quarters, places = np.unique(self.times_us // (900 * SECOND), return_inverse=True)
        offsets = [datetime.fromtimestamp(900 * int(each), zone).utcoffset() for each in quarters]
        return self.moved(
            np.array([int(each.total_seconds()) * SECOND for each in offsets])[places]
        )


def iso(times_us, suffix=""):
    times = pa.array(times_us, pa.timestamp("us")).cast(pa.string())
    return pyarrow.compute.binary_join_element_wise(times, suffix, "")


@cache
def fall():
    """A minute at 50 Hz from noon."""
    rows = fall_log(NOON, seed=1).splitlines()[1:]
    values = np.loadtxt(rows, delimiter=",", usecols=(1, 2, 3)).T
    return Recording(unix_us(NOON) + np.arange(len(rows)) * (SECOND // RATE_HZ), values)


def counts(start=NOON, rows=1500):
    values = np.random.default_rng(0).integers(0, 151, (1, rows))
    return Recording(unix_us(start) + np.arange(rows) * 300 * SECOND, values)


def resting(postures, seconds_each=20, noise_g=0.005, rate_hz=25):
    down = np.array(postures, float).T
    down = (down / np.linalg.norm(down, axis=0)).repeat(seconds_each * rate_hz, axis=1)
    values = down + np.random.default_rng(0).normal(0, noise_g, down.shape)
    return Recording(unix_us(NOON) + np.arange(down.shape[1]) * SECOND // rate_hz, values)


def _given(log, options):
    content = log.csv() if isinstance(log, Recording) else log
    return io.BytesIO(content), ReadOptions(**{"received_at": RECEIVED} | options)


def analysed(log, **options):
    return analyse_log(*_given(log, options))


def read(log, **options):
    return read_log(*_given(log, options))


def assert_reads_as(expected, log, **options):
    """Row for row. Gives the warnings."""
    found = read(log, **options)
    signal = found.signal
    np.testing.assert_array_equal(signal.times_us, expected.times_us)
    values = signal.xyz_g if len(expected.values) == 3 else signal.movement_counts[None]
    np.testing.assert_allclose(values, expected.values, atol=1e-5)
    return " ".join(found.warnings)


@cache
def clean_tally():
    return tally_of(analysed(fall()))


def assert_finds_the_fall(analysis, slots_off=0):
    observed, moving = tally_of(analysis)
    assert observed == clean_tally()[0] == 30
    assert abs(moving - clean_tally()[1]) <= slots_off
    assert [each.offset_s for each in analysis.falls] == pytest.approx([FALL_AT_S], abs=0.5)


def use_small_blocks(patch, chunk_bytes):
    """So that a small file takes the paths of a long one, and most of it is held on disk."""
    patch.setattr(_text, "_CHUNK_BYTES", chunk_bytes)
    patch.setattr(_spool, "_MEMORY_BYTES", 4000)
    patch.setattr(_order, "PIECE_ROWS", 1024)
    patch.setattr(_pace, "_STRETCH_ROWS", 800)
    patch.setattr(_spans, "_SAMPLES_TAKEN", 2500)


@pytest.fixture(params=["one block", "many blocks"])
def blocks(request, monkeypatch):
    if request.param == "many blocks":
        use_small_blocks(monkeypatch, 30_000)
