import itertools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import _positions, _rooms
from motion.location import REACH_S, Positioner, Spot, follow, note

HERE, THERE = {"a": -55, "b": -75}, {"a": -75, "b": -55}

any_seconds = st.dictionaries(
    st.integers(0, 90),
    st.dictionaries(st.sampled_from("abc"), st.integers(-100, -30), min_size=1),
    min_size=1,
    max_size=60,
)


def heard(*parts, noise_db=0, loss=0, every_s=1):
    """Each part is a number of seconds, and what each receiver hears meanwhile."""
    chance, seconds = random.Random(1), {}
    levels = itertools.chain(*([means] * length for length, means in parts))
    for second, means in itertools.islice(enumerate(levels), 0, None, every_s):
        for name, mean in means.items():
            if chance.random() >= loss:
                note(seconds, second, name, round(chance.gauss(mean, noise_db)))
    return seconds


def changes(seconds, after=-1):
    return [(second, name) for second, name in follow(seconds) if name and second > after]


@pytest.mark.parametrize(
    "there", [THERE, {"b": -60}, {"a": -70, "c": -58}], ids=["swap", "beyond", "newcomer"]
)
def test_a_move_is_followed_within_five_seconds(there):
    [(second, name)] = changes(heard((60, HERE), (60, there), noise_db=3), after=0)
    assert name == max(there, key=there.get)
    assert 60 <= second < 65


@pytest.mark.parametrize("loud_db", [-40, -1])
def test_one_loud_packet_moves_nobody(loud_db):
    assert changes(heard((60, HERE), (1, {"b": loud_db}), (60, HERE))) == [(0, "a")]


def test_a_hand_under_a_blanket_moves_nobody():
    assert changes(heard((60, HERE), (6, {"a": -80, "b": -76}), (60, HERE))) == [(0, "a")]


def test_half_an_hour_between_two_receivers_does_not_flicker():
    seconds = heard((1800, {"a": -70, "b": -70}), noise_db=4, loss=0.1)
    assert len(changes(seconds, after=30)) <= 1


def test_a_small_but_lasting_lead_wins():
    assert changes(heard((60, {"a": -60, "b": -66}), (120, {"a": -66, "b": -60})))[-1][1] == "b"


def test_many_faint_receivers_and_lost_packets_move_nobody():
    faint = {f"far {number}": -75 - number // 3 for number in range(48)}
    assert changes(heard((600, HERE | faint), noise_db=5, loss=0.4), after=10) == []


def test_a_dead_receiver_is_given_up():
    (_, first), (second, then) = changes(heard((60, {"a": -40, "b": -90}), (60, {"b": -90})))
    assert (first, then) == ("a", "b")
    assert second < 60 + REACH_S


def test_a_slow_beacon_stays_in_reach_and_is_followed():
    seconds = heard((300, HERE), (300, THERE), noise_db=3, every_s=10)
    assert [name for _, name in follow(seconds)] == ["a", "b", None]


def test_a_band_goes_out_of_reach_and_starts_afresh():
    seconds = heard((10, {"a": -40}), (100, {}), (5, {"a": -90, "b": -85}))
    assert list(follow(seconds)) == [(0, "a"), (29, None), (110, "b"), (134, None)]


@given(any_seconds, st.integers(0, 90))
def test_what_comes_later_changes_nothing(seconds, cut):
    past = {second: readings for second, readings in seconds.items() if second <= cut}
    before, after = ([each for each in follow(s) if each[0] <= cut] for s in (past, seconds))
    assert before == after


@given(any_seconds, st.integers(-25, 25))
def test_neither_order_nor_the_power_of_the_band_matters(seconds, offset_db):
    other = {
        second: {name: rssi + offset_db for name, rssi in reversed(readings.items())}
        for second, readings in reversed(seconds.items())
    }
    assert list(follow(other)) == list(follow(seconds))


def test_a_position_lies_towards_the_louder_receiver_of_one_floor():
    plan = {"a": Spot(0, 0, 1), "b": Spot(10, 0, 1), "above": Spot(50, 50, 2)}
    x_m, y_m, floor = Positioner().step(0, {"a": -60, "b": -64, "above": -61, "c": -61}, "a", plan)
    assert (x_m, y_m, floor) == (pytest.approx(10 / (1 + math.e)), 0, 1)


@pytest.mark.parametrize(
    ("readings", "nearest"), [({"a": -60}, "a"), ({"a": -70, "b": -70, "c": -50}, "c")]
)
def test_no_position_from_one_receiver_or_in_a_room_that_is_not_on_the_plan(readings, nearest):
    assert Positioner().step(0, readings, nearest, {"a": Spot(0, 0), "b": Spot(9, 0)}) is None


def test_accuracy_in_the_house(data):
    score = _rooms.score(_rooms.load_runs(data / "rooms"))
    assert score.share_heard_right >= 0.98
    assert score.share_in_time >= 0.8
    assert score.flicker <= 1.35


def test_accuracy_in_the_hall(data):
    plan, tracks = _positions.load(data / "tracks")
    errors_m = sorted(_positions.errors_m(_positions.centroid, tracks, plan))
    assert errors_m[len(errors_m) // 2] < 2.4
