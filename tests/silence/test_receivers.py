from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from alerts import triage
from alerts.models import Alert
from devices.models import Receiver
from silence import chores, ledger
from silence.models import Hearing
from silence.neighbours import listen
from silence.receivers import live_receivers


def test_a_stopped_receiver_raises_one_low_alert_that_clears_itself(home):
    box, _ = home.add_receivers(2)
    home.run(1)
    home.off = {box}
    home.run(1)
    assert home.alerts() == []
    home.run(3)
    alert = Alert.objects.get()
    assert (alert.receiver, alert.room, alert.priority_name) == (box, box.room, "low")
    assert "Check its power" in alert.reason
    home.off = set()
    home.run(2)
    assert home.alerts() == [("receiver_silent", "open")]
    home.run(seconds=30)
    assert alert.history.last().kind == "cleared"


def test_one_that_a_nurse_closed_is_raised_again_only_after_it_has_been_well(home):
    home.off = set(home.add_receivers(1))
    home.run(2)
    triage.close(Alert.objects.get(), home.ward.users["nurse"], outcome="resolved")
    home.run(4)
    assert home.alerts() == [("receiver_silent", "closed")]
    off, home.off = home.off, set()
    home.run(3)
    home.off = off
    home.run(2)
    assert home.alerts() == [("receiver_silent", "closed"), ("receiver_silent", "open")]


@pytest.mark.parametrize(("count", "up_min", "alerts"), [(1, 1, 1), (4, 3, 2)])
def test_flapping_does_not_flood(home, count, up_min, alerts):
    boxes = home.add_receivers(count)
    for _ in range(4):
        home.off = set(boxes)
        home.run(2)
        home.off = set()
        home.run(up_min)
    assert len(home.alerts()) == alerts


def test_archiving_a_receiver_clears_its_alert_and_one_never_heard_has_none(home):
    home.off = set(home.add_receivers(1))
    home.ward.add(Receiver, name="Still in its box", room=home.ward.room)
    home.run(2)
    Receiver.objects.filter(name="Box 00").update(archived=True)
    home.run(2)
    assert home.alerts() == [("receiver_silent", "closed")]


def test_two_runs_that_overlap_raise_a_fault_once(home, monkeypatch):
    home.off = set(home.add_receivers(1))
    home.run(1)
    before = ledger.recent_faults(home.now)
    home.run(1)
    monkeypatch.setattr(chores, "recent_faults", lambda now: before)
    chores.run()
    assert home.alerts() == [("receiver_silent", "open")]


@pytest.mark.one_database
def test_an_outage_of_50_receivers_and_500_bands_raises_one_alert(home):
    boxes, _ = home.add_receivers(50), home.add_bands(500)
    home.run(1)
    for first in range(0, 50, 10):
        home.off |= set(boxes[first : first + 10])
        home.run(seconds=10, step_s=10)
    home.off.add("bands")
    home.run(13)
    assert home.alerts() == [("outage", "open")]
    assert Alert.objects.get().who == "50 receivers are cut off"
    for first in range(0, 50, 10):
        home.off -= set(boxes[first : first + 10])
        home.run(seconds=20, step_s=20)
    home.run(5)  # their spools come first, so no band is up to date yet
    home.off = set()
    home.run(8)
    assert home.alerts() == [("outage", "closed")]


def test_a_quiet_run_takes_a_few_queries_and_writes_nothing(home):
    home.add_receivers(50), home.add_bands(500)
    home.run(1)
    with CaptureQueriesContext(connection) as queries:
        chores.run(home.now + timedelta(seconds=5))
    assert [query["sql"].split()[0] for query in queries] == ["SELECT"] * 7


def test_a_receiver_that_does_not_come_back_after_an_outage_gets_its_own_alert(home):
    boxes = home.add_receivers(5)
    home.off = set(boxes)
    home.run(2)
    home.off = set(boxes[:3])
    home.run(3)
    assert Alert.objects.get().reason.endswith("Silent: Box 00, Box 01, Box 02.")
    home.off = {boxes[0]}
    home.run(3)
    assert home.alerts() == [("outage", "closed"), ("receiver_silent", "open")]


def test_an_outage_in_one_wing_hides_no_later_fault_elsewhere(home):
    boxes, (band, *wing) = home.add_receivers(6), home.add_bands(8)
    home.off = {*boxes[:3], *wing}
    home.run(4)
    home.off.add(band)
    home.run(4)
    home.off.add(boxes[5])
    home.run(8)
    assert [kind for kind, _ in home.alerts()] == ["outage", "receiver_silent", "band_silent"]


def test_a_receiver_that_hears_nothing_beside_others_that_do(home):
    _, box, _ = home.add_receivers(3, apart_m=5)
    home.run(2)
    home.deaf = {box}
    home.run(9)
    assert home.alerts() == []
    home.run(6)
    assert (home.alerts(), Alert.objects.get().receiver) == ([("receiver_deaf", "open")], box)
    home.deaf = set()
    home.run(4)
    assert home.alerts() == [("receiver_deaf", "closed")]


def deaf_after(home, minutes, quiet):
    """Who is taken for deaf at any time while those in `quiet` hear nothing."""
    receivers, found = list(live_receivers()), set()
    for _ in range(minutes):
        home.now += timedelta(minutes=1)
        for each in receivers:
            each.status.posted_at = home.now
            each.status.heard_at = None if each in quiet else home.now
        listen(receivers, home.now)
        found |= {row.receiver for row in Hearing.objects.filter(missed_min__gte=10)}
    return found


@pytest.mark.parametrize(
    ("apart_m", "quiet"),
    [(None, [0]), (12, [1]), (5, range(9)), (5, [0, 1]), (5, [1, 4, 7]), (5, range(1, 8))],
    ids=["unknown", "far", "night", "a wing", "an outing", "two chargers"],
)
def test_empty_rooms_do_not_cry_wolf(home, apart_m, quiet):
    boxes = home.add_receivers(9, apart_m)
    assert deaf_after(home, 15, [boxes[n] for n in quiet]) == set()


def test_a_floor_or_a_thick_wall_parts_receivers_that_are_close_on_the_plan(home):
    one, other = home.add_receivers(2, apart_m=5)
    assert deaf_after(home, 6, [one]) | deaf_after(home, 1, []) == set()
    assert deaf_after(home, 15, [one]) == set()
    for floor, box in enumerate([one, other]):
        Receiver.objects.filter(pk=box.pk).update(floor=floor)
    assert deaf_after(home, 15, [other]) == set()


def test_without_coordinates_neighbours_are_learned(home, monkeypatch):
    monkeypatch.setattr("silence.neighbours._LEARNED_AFTER_MIN", 90)  # for a day
    lounge, bedroom, _ = home.add_receivers(3)
    assert deaf_after(home, 70, []) | deaf_after(home, 20, [lounge]) == set()
    assert deaf_after(home, 15, [lounge]) == set()
    assert deaf_after(home, 15, [bedroom]) == {bedroom}
