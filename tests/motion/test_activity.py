from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motion import Acceleration
from motion.activity import Timeline, day_bounds, flat_stretches, slot_at, timeline_of
from tests.support.logs import NOON, acceleration_csv, analyse, counts_csv, tally_of

samples = st.lists(
    st.tuples(st.integers(0, 40_000), st.sampled_from([200, 1000, 1100, 1101, 2000])), min_size=1
).map(sorted)
MIDNIGHT_MS = 86_400_000 - 20_000


def signal_of(rows):
    times_ms, magnitudes_mg = np.array(rows).T
    xyz_g = np.outer([0.6, 0, 0.8], magnitudes_mg / 1000)
    return Acceleration((times_ms + MIDNIGHT_MS) * 1000, xyz_g)


@given(samples)
def test_slots_follow_the_definition(rows):
    timeline = timeline_of(signal_of(rows))
    tally = timeline.tally(*timeline.span())
    assert tally.observed_slots == len({ms // 2000 for ms, _ in rows})
    assert tally.movement_slots == len({ms // 2000 for ms, mg in rows if mg > 1100})


@given(samples, st.lists(st.tuples(st.integers(0, 50), st.integers(1, 50)), max_size=4), st.data())
def test_overlapping_pieces_in_any_order_count_as_the_whole(rows, extra, draw):
    cut = draw.draw(st.integers(0, len(rows)))
    pieces = [rows[:cut], rows[cut:], *(rows[first : first + n] for first, n in extra)]
    merged = Timeline()
    for piece in filter(None, draw.draw(st.permutations(pieces))):
        for first_slot, packed in timeline_of(signal_of(piece)).packed_blocks():
            merged.merge_packed_block(first_slot, packed)
    whole = timeline_of(signal_of(rows))
    assert merged.tally(*merged.span()) == whole.tally(*whole.span())


def test_a_slot_without_samples_is_not_observed():
    analysis = analyse(acceleration_csv("M____sss"))
    assert tally_of(analysis) == (4, 1)
    assert analysis.timeline.tally(*analysis.timeline.span()).activity_percent == 25
    assert analysis.timeline.tally(0, 10).activity_percent is None


def test_slots_lie_on_even_seconds_or_on_the_first_sample():
    assert tally_of(analyse(acceleration_csv("ss", NOON + timedelta(seconds=1))))[0] == 3
    no_clock = "time,x,y,z\n" + "".join(f"{1 + n / 5},0,0,1\n" for n in range(20))
    assert tally_of(analyse(no_clock))[0] == 2


def test_a_count_covers_150_slots_and_is_shared_out_when_cut():
    timeline = analyse(counts_csv([30, 150, 0])).timeline
    whole = timeline.tally(*timeline.span())
    assert (whole.observed_slots, whole.movement_slots, whole.activity_percent) == (450, 180, 40)
    assert timeline.tally(0, slot_at(NOON) + 50).movement_slots == 10


@pytest.mark.parametrize(("day", "hours"), [("03-29", 23), ("06-01", 24), ("10-25", 25)])
def test_local_days_follow_the_clocks(day, hours):
    start, stop = day_bounds(date.fromisoformat(f"2026-{day}"), ZoneInfo("Europe/London"))
    assert stop - start == hours * 1800


def lying_still(hours, shift_every_min=None):
    """From 23:00, so that it runs over the edge of a block."""
    seconds = np.arange(int(hours * 3600 * 20)) / 20
    xyz_g = np.random.default_rng(0).normal([[0], [0], [1]], 0.005, (3, len(seconds)))
    if shift_every_min:
        xyz_g[0] += 0.03 * (seconds // (60 * shift_every_min) % 2)
    return timeline_of(Acceleration(np.rint((82_800 + seconds) * 1e6).astype(int), xyz_g))


def test_only_a_long_and_perfectly_flat_stretch_is_off_the_wrist():
    assert flat_stretches(lying_still(2.5)) == [(41_400, 41_400 + 4500)]
    assert flat_stretches(lying_still(1.9)) == []
    assert flat_stretches(lying_still(6, shift_every_min=45)) == []


def test_a_night_of_zero_counts_is_sleep_but_a_day_and_night_is_not():
    assert flat_stretches(analyse(counts_csv([9, *[0] * 120, 9])).timeline) == []
    first = slot_at(NOON) + 150
    assert flat_stretches(analyse(counts_csv([9, *[0] * 288, 9])).timeline) == [
        (first, first + 43_200)
    ]
