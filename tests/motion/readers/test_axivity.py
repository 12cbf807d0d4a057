import io
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from motion import LogError, ReadOptions
from motion.readers._binary.axivity import read_cwa
from motion.readers._blocks import Reading
from tests.motion.readers.loggers import (
    START,
    START_S,
    any_g,
    cwa,
    cwa_block,
    cwa_blocks,
    decoded,
    local,
)


def test_a_real_ax3_file_has_its_true_rate_and_the_values_that_other_readers_find(data):
    log = decoded((data / "exports" / "ax3_testfile.cwa").read_bytes())
    assert log.times_s[0] + START_S == pytest.approx(1551178506, abs=0.001)  # 10:55:06
    assert len(log.times_s) == 17_400
    assert 1 / np.diff(log.times_s).mean() == pytest.approx(98.87, abs=0.01)
    assert (log.xyz_g[:, [0, -1]].T * 64).tolist() == [[21, 63, 13], [-4, -54, 17]]
    assert (log.range_g, log.warnings) == (8, [])


@pytest.mark.parametrize(
    ("layout", "error_g"),
    [
        ({}, 1 / 128),
        ({"axes": 3}, 1 / 512),
        ({"axes": 3, "scale": 4}, 1 / 8192),
        ({"axes": 6, "scale": 3}, 1 / 4096),
        ({"axes": 9, "scale": 4}, 1 / 8192),
    ],
    ids=["packed", "unpacked", "AX6", "gyroscope", "magnetometer"],
)
def test_each_layout_gives_back_the_acceleration_with_a_last_block_that_is_not_full(
    layout, error_g
):
    xyz_g = any_g(1010)
    log = decoded(cwa(cwa_blocks(xyz_g, **layout)))
    assert_allclose(log.xyz_g, xyz_g, atol=error_g, rtol=0)
    assert_allclose(log.times_s, np.arange(1010) / 100, atol=1e-4)
    assert log.warnings == []


@pytest.mark.parametrize(("code", "true_hz"), [(0x47, 12.4), (0x4A, 94), (0x4A, 104), (0x4D, 790)])
@pytest.mark.parametrize("exact", [True, False], ids=["fractions", "whole seconds"])
def test_times_follow_the_stamps_at_any_rate(code, true_hz, exact):
    blocks = cwa_blocks(any_g(6000), true_hz, code=code)
    if not exact:
        # Early firmware says which sample fell on a whole second.
        seconds = [round(120 * number / true_hz) for number in range(50)]
        leads = [round(second * true_hz) - 120 * number for number, second in enumerate(seconds)]
        blocks = [
            cwa_block(b"", START + timedelta(seconds=second), lead=lead, code=code, exact=False)
            for second, lead in zip(seconds, leads, strict=True)
        ]
    times_s = decoded(cwa(blocks)).times_s
    assert_allclose(times_s[120:], np.arange(120, 6000) / true_hz, atol=1 / true_hz)
    assert np.diff(times_s).min() > 0.9 / true_hz


def test_a_slow_sensor_does_not_drift_in_a_week():
    step_s, count = 1 / (0.989 * 6.25), 31_200
    moments = (START + timedelta(seconds=120 * step_s * number) for number in range(count))
    content = cwa(cwa_block(b"", moment, code=0x46) for moment in moments)
    samples = 0
    for block in read_cwa(io.BytesIO(content), Reading(ReadOptions())):
        samples += len(block.stamps)
        assert block.stamps[-1] / 1e6 - START_S == pytest.approx((samples - 1) * step_s, abs=0.001)
    assert samples * step_s > 7 * 86_400


def test_a_restart_with_other_settings_keeps_both_parts_and_the_smaller_range():
    xyz_g, later = any_g(480, most_g=1.9), START + timedelta(hours=1)
    again = cwa_blocks(xyz_g, 50, axes=6, scale=6, code=0xC9, start=later)
    log = decoded(cwa(cwa_blocks(xyz_g) + again))
    assert_allclose(log.xyz_g, np.hstack([xyz_g, xyz_g]), atol=0.002)
    assert_allclose(log.times_s[480:], 3600 + np.arange(480) / 50, atol=1e-4)
    assert log.range_g == 2


@pytest.mark.parametrize(
    "flaw",
    [
        {"stamp": 0},
        {"stamp": 26 << 26 | 2 << 22 | 30 << 17},
        {"stamp": 26 << 26 | 3 << 22 | 2 << 17 | 12 << 12 | 61},
        {"size": 121},
        {"layout": 0x31},
        {"code": 0},
    ],
    ids=["no stamp", "30 February", "second 61", "size", "layout", "rate"],
)
def test_a_block_with_a_right_checksum_and_an_impossible_field_is_left_out(flaw):
    blocks = cwa_blocks(any_g(600))
    blocks[2] = cwa_blocks(any_g(600), **flaw)[2]
    log = decoded(cwa(blocks))
    assert_allclose(log.times_s, np.r_[0:240, 360:600] / 100, atol=1e-4)
    assert log.warnings == ["Damaged blocks were left out: 1."]


def test_the_turn_of_a_leap_day_is_no_jump():
    times_s = decoded(cwa(cwa_blocks(any_g(600), start=local("2024-02-29T23:59:57")))).times_s
    assert_allclose(times_s + START_S - 1709251197, np.arange(600) / 100, atol=1e-4)


def test_a_file_that_ends_in_its_header_is_refused_with_that_cause():
    with pytest.raises(LogError, match="cut off within its header"):
        decoded(cwa([])[:700])
