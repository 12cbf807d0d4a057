from itertools import product

import numpy as np
import pyarrow.parquet
import pytest

from motion import LogError, MissingDetail
from tests.motion.readers.recordings import (
    SECOND,
    Recording,
    analysed,
    assert_finds_the_fall,
    blocks,  # noqa: F401
    fall,
    read,
    resting,
)
from tests.support.logs import tally_of

in_blocks = pytest.mark.usefixtures("blocks")
UNITS = {1: "g", 9.80665: "m/s2", 1000: "mg"}
UNITS |= dict.fromkeys([64, 256, 341, 512, 1024, 2048, 4096, 16384], "counts")
ALL_ROUND = [(0, 0, 1), *list(product((-1, 0, 1), repeat=3))[::3]]


def in_units(log, one_g):
    return log.reading((log.values * one_g).round(0 if one_g > 10 else 4))


def without_gravity(log, rate_hz=50):
    """As a phone does it, by taking away a running mean."""
    size = round(rate_hz)
    padded = np.pad(log.values, [(0, 0), (size - 1, 0)], mode="edge")
    means = [np.convolve(axis, np.ones(size) / size, "valid") for axis in padded]
    return log.reading(log.values - means)


@in_blocks
@pytest.mark.parametrize("one_g", UNITS)
def test_units_are_told_by_gravity(one_g):
    analysis = analysed(in_units(fall(), one_g))
    assert (analysis.units, analysis.warnings) == (UNITS[one_g], [])
    assert_finds_the_fall(analysis)


@in_blocks
@pytest.mark.parametrize(
    ("one_g", "is_stated"),
    [(1, False), (9.80665, False), (9.80665, True), (1000, False), (4096, True)],
)
def test_a_log_without_gravity_is_refused_for_that(one_g, is_stated):
    with pytest.raises(LogError, match="do not include gravity"):
        read(in_units(without_gravity(fall()), one_g), units=UNITS[one_g] if is_stated else None)


def test_a_steady_bias_is_not_taken_for_gravity():
    log = without_gravity(fall())
    log.values[:, 1500:] = 0
    with pytest.raises(LogError, match="do not include gravity"):
        read(in_units(log.reading(log.values + np.array([[0], [0], [0.01]])), 1000))


@pytest.mark.parametrize("one_g", [1, 9.80665, 1000])
def test_a_log_of_nothing_but_running_has_its_units(one_g):
    log, stride = fall()[:500], np.arange(500) / 50 * 2 * np.pi * 2.6
    running = np.array([0.9 * np.sin(stride / 2), 1.1 + 1.2 * np.sin(stride), 0.3 * np.cos(stride)])
    assert read(in_units(log.reading(running), one_g)).units == UNITS[one_g]


@pytest.mark.parametrize("one_g", [16, 100, 700])
def test_counts_of_an_unusual_size_are_asked_about(one_g):
    log = in_units(resting([(0, 0, 1)]), one_g)
    with pytest.raises(MissingDetail, match=f"Gravity reads {one_g}") as missing:
        read(log)
    assert missing.value.detail == "units"
    assert read(log, units="counts").signal.magnitude_g.mean() == pytest.approx(1, abs=0.01)


@in_blocks
def test_a_change_of_units_within_a_log_is_refused():
    log = resting([(0, 0, 1), (1, 0, 0), (0, 1, 0)])
    log.values[:, 1000:] *= 9.80665
    with pytest.raises(LogError, match="seems to change its units"):
        read(log)


@in_blocks
@pytest.mark.parametrize(("epoch_s", "unit_us"), [(1, None), (5, 1000), (60, SECOND)])
def test_a_vendors_epoch_counts_are_named(epoch_s, unit_us):
    random = np.random.default_rng(0)
    values = random.exponential(400, (3, 900)).round() * (random.random(900) < 0.6)
    log = Recording(fall().times_us[0] + np.arange(900) * epoch_s * SECOND, values)
    with pytest.raises(LogError, match="counts for each epoch"):
        read(log.csv(unit_us and log.times_us // unit_us))


@in_blocks
@pytest.mark.parametrize(
    "postures", [[(0, 0, 1)] * 2, [(0, 0, 1), (1, 0, 0), (0, 1, -1)], ALL_ROUND]
)
@pytest.mark.parametrize(
    ("gain", "offset_g", "noise_g"), [(1.08, 0, 0.025), (1, 0.08, 0.01), (1, 0.08, 0.025)]
)
def test_a_band_that_reads_high_at_rest_does_not_look_active(postures, gain, offset_g, noise_g):
    log = resting(postures, 12, noise_g=noise_g)
    analysis = analysed(log.reading(log.values * gain + [[0], [0], [offset_g]]))
    observed, moving = tally_of(analysis)
    assert moving <= 0.02 * observed
    assert "1.08 g at rest, not 1 g. Its readings were corrected" in analysis.warnings[0]


@in_blocks
@pytest.mark.parametrize("one_g", [1, 256])
def test_a_corrected_band_still_shows_its_movement_and_its_fall(one_g):
    assert_finds_the_fall(
        analysed(in_units(fall().reading(fall().values * 1.08), one_g).shuffled())
    )


def test_an_error_too_large_to_correct_is_warned_of():
    log = resting([(0, 0, 1)])
    (warning,) = read(log.reading(log.values * 1.3)).warnings
    assert "1.30 g at rest, not 1 g, so its activity may read too high" in warning


@in_blocks
@pytest.mark.parametrize("one_g", [9.80665, 16384])
def test_a_range_too_small_for_an_impact_is_warned_of(one_g):
    (warning,) = read(in_units(fall().reading(fall().values.clip(-2, 1.999)), one_g)).warnings
    assert "range is ±2 g" in warning


def test_real_falls_are_read_in_any_unit_and_never_without_gravity(data):
    table = pyarrow.parquet.read_table(data / "trials" / "weda.parquet")
    times_ms = table["t_ms"].to_numpy().astype(np.int64)
    values = np.array([table[f"{axis}_mg"].to_numpy() for axis in "xyz"]) / 1000
    edges = np.flatnonzero(np.diff(times_ms, prepend=10**9) < -1000)
    assert len(edges) > 700
    for start, stop in zip(edges[::150], edges[1::150], strict=True):
        trial = Recording(fall().times_us[0] + 1000 * times_ms, values)[start:stop]
        for one_g in (1, 9.80665, 1000):
            assert read(in_units(trial, one_g)).units == UNITS[one_g]
            with pytest.raises(LogError, match="do not include gravity"):
                read(in_units(without_gravity(trial), one_g))


def test_a_guessed_scale_of_counts_is_a_warning():
    log = resting([(0, 0, 1)])
    swing = 0.2 * np.sin(np.arange(log.values.shape[1]) / 3)
    at_rest, moving = (in_units(log.reading(log.values + each), 256) for each in (0, swing))
    assert read(at_rest).warnings == []
    assert "a guess that 1 g is 256 counts" in read(moving).warnings[0]
