"""A log that is taken in many blocks and windows, on disk or in threads, gives the same results."""

import io
import tempfile
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest

from carecenter.demo.signals import fall_log
from motion import _windows, analyse_log
from motion.readers import _spool
from motion.readers._text import lines as _text
from motion.readers._time import order as _order
from tests.support.logs import NOON, signal_of


@cache
def long_log():
    """Twenty minutes at 25 Hz, with a fall every two and two gaps, one of them for a year."""
    lies, rises = (signal_of(fall_log(NOON, 1, up)).xyz_g for up in (np.inf, 15))
    xyz_g = np.hstack([rises, lies, np.tile(lies[:, -1500:], 4)] * 5)[:, ::2]
    times_ms = 1_700_000_000_000 + np.arange(xyz_g.shape[1]) * 40
    times_ms[7000:] += 7000
    times_ms[23_000:] += 365 * 86_400_000
    rows = (f"{t},{x:.3f},{y:.3f},{z:.3f}" for t, x, y, z in zip(times_ms, *xyz_g, strict=True))
    return "\n".join(["time,x,y,z", *rows, ""]).encode()


def gist(analysis):
    falls = [
        (f.fall.offset_s, pytest.approx(f.fall.score, abs=1e-4), f.aftermath, len(f.trace.xyz_g[0]))
        for f in analysis.findings
    ]
    slots = [(first, codes.tobytes()) for first, codes in analysis.timeline.blocks()]
    edges = analysis.edges.signal.times_us.tolist()
    whole = ("samples", "rate_hz", "start", "duration_s", "gaps", "warnings")
    return falls, slots, edges, [getattr(analysis, name) for name in whole]


@pytest.fixture
def expected():
    analysis = analyse_log(io.BytesIO(long_log()))
    assert len(analysis.findings) == 10
    assert [asdict(gap)["duration_s"] for gap in analysis.gaps] == pytest.approx([7, 365 * 86_400])
    return gist(analysis)


@pytest.fixture
def in_small_parts(expected, monkeypatch):
    monkeypatch.setattr(_text, "_CHUNK_BYTES", 50_000)
    monkeypatch.setattr(_order, "PIECE_ROWS", 1024)
    monkeypatch.setattr(_spool, "_MEMORY_BYTES", 200_000)


@pytest.mark.parametrize(("threads", "samples"), [(1, 2000), (3, 5000)])
def test_the_parts_add_up_to_the_whole(expected, in_small_parts, monkeypatch, threads, samples):
    monkeypatch.setattr(_windows, "_SAMPLES", samples)
    shares = []
    analysis = analyse_log(io.BytesIO(long_log()), threads=threads, progress=shares.append)
    assert gist(analysis) == expected
    assert (shares, shares[-1], len(shares) > 20) == (sorted(shares), 1, True)


def test_a_full_temporary_folder_is_named(in_small_parts, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: open("/dev/full", "r+b"))  # noqa: PTH123, SIM115
    with pytest.raises(OSError, match="No space left on device in the temporary folder"):
        analyse_log(io.BytesIO(long_log()))


@pytest.mark.parametrize("burst", [1, 25])
def test_the_rate_leaves_out_short_pauses_but_not_the_waits_between_bursts(burst):
    samples = np.arange(5001)
    # A burst's samples arrive a millisecond apart, and an even band pauses twice.
    times_ms = samples // burst * burst * 40 + samples % burst
    times_ms += (burst == 1) * (samples // 2000) * 1500
    log = "time_ms,x,y,z\n" + "".join(f"{t},0,0.{t % 7:03},1\n" for t in times_ms)
    assert analyse_log(io.BytesIO(log.encode())).rate_hz == pytest.approx(25)
