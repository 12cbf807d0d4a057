import pytest

from rockbox._collector import Collector
from rockbox.advertisement import Advertisement
from rockbox.reading import Count, Event, Reading
from tests.rockbox.support import BAND


def collect(heard, address=BAND):
    urgent = []
    collector = Collector(urgent.append)
    for seconds, reading in heard:
        collector.hear(Advertisement(address, -60), reading, seconds)
    return urgent, collector.take(heard[-1][0])


def test_ten_advertisements_a_second_are_thinned_to_one():
    _, routine = collect([(tenth / 10, Reading(80)) for tenth in range(30)])
    assert [packet["heard_at"] for packet in routine] == [0, 1, 2]
    assert routine[0] == {"band": BAND, "heard_at": 0, "rssi": -60, "battery_percent": 80}


def test_each_period_is_counted_once_even_when_its_count_is_the_same():
    _, routine = collect([(s + 0.3, Reading(count=Count(0, s % 300))) for s in range(100, 700)])
    assert [int(packet["heard_at"]) for packet in routine if "count" in packet] == [100, 300, 600]
    assert len(routine) == 600


@pytest.mark.parametrize("kind", ["fall", "call"])
def test_a_new_event_is_never_thinned_and_a_repeat_is_never_urgent(kind):
    repeats = [(s + 0.5, Reading(**{kind: Event(255, s)})) for s in range(200)]
    urgent, routine = collect([(0, Reading()), *repeats, (199.6, Reading(**{kind: Event(0, 0)}))])
    assert [packet[kind]["number"] for packet in urgent] == [255, 0]
    assert not any(kind in packet for packet in routine)


def test_the_same_number_after_a_new_battery_is_a_new_fall():
    urgent, _ = collect([(0, Reading(fall=Event(1, 3))), (400, Reading(fall=Event(1, 5)))])
    assert len(urgent) == 2


def test_a_band_back_in_reach_does_not_fall_again():
    urgent, _ = collect([(0, Reading(fall=Event(1, 3))), (400, Reading(fall=Event(1, 403)))])
    assert len(urgent) == 1


def test_a_band_that_has_frozen_does_not_fall_again():
    urgent, _ = collect([(seconds, Reading(fall=Event(1, 3))) for seconds in range(300)])
    assert len(urgent) == 1
