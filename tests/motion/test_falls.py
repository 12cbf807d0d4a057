import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carecenter.demo.signals import FALL_AT_S, fall_log
from motion import Acceleration, ReadOptions
from motion.falls import DETECTOR_NAMES, get_detector
from motion.falls._features import features_of
from motion.readers import read_log
from tests.support.logs import NOON, analyse

FALL = read_log(io.BytesIO(fall_log(NOON, seed=1)), ReadOptions()).signal


def phases(drop_s=0.3, rise_s=0.06, bump_g=4, bump_s=0.04, echo_g=2, still_s=15, walk_s=0):
    """A textbook fall at 50 Hz, as (seconds, g) steps."""
    steps = [(2, 1), (drop_s, 0.2), (rise_s, 2), (bump_s, bump_g), (0.3, 1.5), (0.04, echo_g)]
    steps += [(0.8, 1.3), (walk_s, 1.3), (still_s, 1), (25, 1.3)]
    magnitude = np.concatenate([np.full(round(seconds * 50), g) for seconds, g in steps])
    return Acceleration(np.arange(len(magnitude)) * 20_000, np.outer([0.6, 0.8, 0], magnitude))


def test_the_four_phase_rule_finds_a_textbook_fall():
    (fall,) = get_detector("four-phase").detect(phases())
    assert (fall.offset_s, fall.peak_g) == pytest.approx((2.36, 4))
    assert "dropped for 0.3 s, struck at 4.0 g, and then lay still for 15 s" in fall.reason


@pytest.mark.parametrize(
    ("change", "looser"),
    [
        ({"drop_s": 0.2}, {"imbalance_s": 0.1}),
        ({"bump_g": 2.9}, {"bump_above_g": 2.5}),
        ({"rise_s": 0.3}, {"bump_rise_s": 0.4}),
        ({"bump_s": 0.2}, {"bump_fall_s": 0.3}),
        ({"echo_g": 5}, {"damping_s": 0.2}),
        ({"still_s": 9}, {"still_s": 8}),
        ({"walk_s": 12}, {"recovery_s": 30}),
    ],
    ids=str,
)
def test_each_phase_is_needed_and_its_threshold_can_be_changed(change, looser):
    published, changed = get_detector("four-phase"), get_detector("four-phase", looser)
    assert published.detect(phases(**change)) == []
    assert len(changed.detect(phases(**change))) == 1
    assert changed.version != published.version


@pytest.mark.parametrize(
    ("name", "thresholds", "cause"),
    [
        ("psychic", {}, "no detector psychic"),
        ("four-phase", {"bump": 2}, "no threshold bump"),
        ("four-phase", {"still_s": float("nan")}, "above 0"),
        ("four-phase", {"still_s": 30}, "shorter than the recovery"),
        ("learned", {"score": 2}, "between 0 and 1"),
    ],
)
def test_a_wrong_detector_or_threshold_is_named(name, thresholds, cause):
    with pytest.raises(ValueError, match=cause):
        get_detector(name, thresholds)


@pytest.mark.parametrize("name", DETECTOR_NAMES)
@pytest.mark.parametrize("times_s", [[0], [0, 0.02], [0, 0, 0], [0, 0.02, 900, 900.02, 5000]])
def test_scraps_of_signal_hold_no_fall(name, times_s):
    scrap = Acceleration((np.array(times_s) * 1e6).astype(int), np.full((3, len(times_s)), 3.0))
    assert get_detector(name).detect(scrap) == []


@given(st.integers(0, 1000))
def test_features_ignore_how_the_band_is_worn(seed):
    random = np.random.default_rng(seed)
    windows = random.normal(0.5, 1, (2, 3, 301))
    turn, _ = np.linalg.qr(random.normal(size=(3, 3)))
    assert features_of(turn @ windows) == pytest.approx(features_of(windows), abs=1e-5)


@pytest.mark.parametrize("stamp_us", [1, 120_000, 1_000_000], ids=["even", "bursts", "seconds"])
def test_the_default_finds_one_fall_however_samples_are_stamped(stamp_us):
    stamped = Acceleration(FALL.times_us // stamp_us * stamp_us, FALL.xyz_g)
    (fall,) = get_detector().detect(stamped)
    assert fall.offset_s == pytest.approx(FALL_AT_S, abs=0.6)


def test_falls_on_either_side_of_a_gap_keep_their_times():
    times_us = np.concatenate([FALL.times_us, FALL.times_us + 86_400 * 10**6])
    falls = get_detector().detect(Acceleration(times_us, np.tile(FALL.xyz_g, 2)))
    assert [round(fall.offset_s) for fall in falls] == [FALL_AT_S, 86_400 + FALL_AT_S]


def test_a_real_fall_is_found_once_and_a_real_walk_is_not(data):
    analysis = analyse((data / "exports" / "fitbit_fall.csv").read_bytes())
    (fall,), (trace,) = analysis.falls, analysis.traces
    assert 4.7 < fall.offset_s < 7.7
    magnitude_g = np.linalg.norm(trace.xyz_g, axis=0)
    assert magnitude_g.max() == pytest.approx(fall.peak_g)
    assert abs(trace.offsets_s[magnitude_g.argmax()]) < 0.2
    assert analyse((data / "exports" / "fitbit_walk.csv").read_bytes()).falls == []
