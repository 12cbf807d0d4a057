import csv
import math
import random
import uuid

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from carecenter.cli import main
from devices.models import Band, Receiver
from tests.whereabouts.home import Home
from whereabouts import tracking
from whereabouts.lookup import is_tracking
from whereabouts.models import Backlog, Presence, Tracker


def restart():
    tracking._memory = None


def test_a_walk_becomes_stays_that_end_when_the_band_was_last_heard(home):
    home.live("Bedroom", 0, 10)
    assert home.place(10) == "Bedroom"
    home.live("Lounge", 10, 15)
    assert home.place(15) == "Lounge"
    home.take([], 30)
    assert home.place(30) == "Lounge"
    home.take([], 40)
    assert home.stays() == [("Bedroom", 0, 11), ("Lounge", 11, 15)]
    places = [home.place(second) for second in (-1, 0, 10.9, 11, 40, 900, 1000)]
    assert places == [None, "Bedroom", "Bedroom", "Lounge", ("Lounge", 15), ("Lounge", 15), None]


def test_a_past_moment_takes_two_queries(home, django_assert_num_queries):
    home.stay("Hall", 0, 10)
    home.stay("Lounge", 100, 200)
    with django_assert_num_queries(2 + 1):  # and one for the room's name
        assert home.place(50) == ("Hall", 10)


def test_the_site_agrees_with_the_command_however_sightings_are_delayed(home, tmp_path, capsys):
    chance, names = random.Random(3), {r.pk: name for name, r in home.receivers.items()}
    walk = [("Hall", range(30)), ("Lounge", range(30, 50)), ("Bedroom", range(80, 100))]
    walk += [("Hall", range(100, 103)), ("Lounge", range(110, 130))]
    sightings = [
        each._replace(rssi=round(chance.gauss(each.rssi, 7)))
        for room, seconds in walk
        for each in home.sightings(room, seconds)
        if chance.random() > 0.2
    ]
    delays_s = dict(zip(names, [0.1, 1.4, 2.9], strict=True))
    # From another band, the site has learnt how late each receiver is.
    other = home.ward.add(Band, mac="02:00:00:00:00:02")
    earlier = home.sightings("Hall", [-10], band=other)
    for tick in range(-20, 320):
        due = [
            each
            for each in earlier + sightings
            if math.ceil(2 * (each.time_s - home.start_s + delays_s[each.receiver_id])) == tick
        ]
        home.take(chance.sample(due * 2, 2 * len(due)), tick / 2)
    rows = [f"{s.time_s - home.start_s},A,{names[s.receiver_id]},{s.rssi}\n" for s in sightings]
    (tmp_path / "walk.csv").write_text("time,band,receiver,rssi\n" + "".join(rows))
    main(["locate", str(tmp_path / "walk.csv")])
    printed = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert {row["receiver"] for row in printed} == {"Hall", "Lounge", "Bedroom", ""}
    for row in printed:
        place = home.place(int(row["time"]) + 0.999)
        assert row["receiver"] == (place if isinstance(place, str) else ""), row


def test_a_receiver_that_is_always_late_still_counts(home):
    for second in range(30):
        late = home.sightings("Lounge", [second - 6], by=["Lounge"])
        home.take(late + home.sightings("Lounge", [second], by=["Hall"]), second + 1)
    assert home.place(30) == "Lounge"


def test_a_room_is_not_current_once_the_monitor_has_stopped(home):
    home.live("Hall", 0, 10)
    assert is_tracking(home.ward.facility.pk, home.at(20))
    assert not is_tracking(home.ward.facility.pk, home.at(60))
    assert home.place(60) == ("Hall", Presence.objects.get().heard_at.timestamp() - home.start_s)


def test_a_quick_restart_keeps_the_stay_and_a_long_one_invents_no_time(home):
    home.live("Hall", 0, 8)
    restart()
    home.live("Lounge", 10, 11)
    home.live("Hall", 11, 21)
    restart()
    home.live("Hall", 600, 605)
    home.take([], 700)
    assert home.stays() == [("Hall", 0, 20), ("Hall", 600, 605)]


@pytest.mark.parametrize("failing", [9, 10, 12])
def test_a_transaction_that_is_rolled_back_and_retried_counts_once(home, failing):
    for second in range(20):
        sightings = home.sightings("Hall" if second < 10 else "Lounge", [second])
        if second == failing:
            with transaction.atomic():
                home.take(sightings, second + 1)
                transaction.set_rollback(True)
        home.take(sightings, second + 1)
    home.take([], 60)
    (first, start, left), (then, came, end) = home.stays()
    assert (first, then, start, end) == ("Hall", "Lounge", 0, 20)
    assert 11 <= left == came <= 16


def test_a_monitor_that_leads_again_forgets_what_it_knew(home):
    home.live("Hall", 0, 5)
    mine = tracking._memory
    restart()
    home.live("Lounge", 100, 110)
    tracking._memory = mine
    home.live("Lounge", 110, 115)
    home.take([], 200)
    assert [(room, start) for room, start, _ in home.stays()] == [("Hall", 0), ("Lounge", 100)]


def test_tracking_goes_on_and_keeps_its_history_after_the_clock_is_set_back(home):
    home.live("Hall", 3600, 3610)
    home.live("Lounge", 0, 5)
    assert home.place(5) == "Lounge"
    home.take([], 60)
    assert home.stays() == [("Lounge", 0, 5), ("Hall", 3600, 3605)]


def test_two_receivers_of_one_room_make_one_stay(home):
    Receiver.objects.filter(name="Hall").update(room=home.rooms["Lounge"])
    home.live("Hall", 0, 8)
    home.live("Lounge", 8, 16)
    home.take([], 60)
    assert home.stays() == [("Lounge", 0, 16)]


def test_a_receiver_is_moved_and_then_archived(home):
    hall = Receiver.objects.filter(name="Hall")
    home.live("Hall", 0, 6, by=["Hall", "Bedroom"])
    hall.update(room=home.rooms["Lounge"])
    home.live("Hall", 6, 11, by=["Hall", "Bedroom"])
    hall.update(archived=True)
    home.live("Hall", 11, 16, by=["Hall", "Bedroom"])
    home.take([], 60)
    assert home.stays() == [("Hall", 0, 5), ("Lounge", 5, 10), ("Bedroom", 10, 16)]


def test_impossible_sightings_are_left_out(home):
    [good] = home.sightings("Hall", [0], by=["Hall"])
    times_s = [math.nan, math.inf, -1e12, 1e12, good.time_s + 60]
    bad = [good._replace(time_s=time_s) for time_s in times_s]
    home.take([*bad, good._replace(rssi=127), good._replace(receiver_id=uuid.uuid4())], 1)
    home.take([], 90)
    assert not Presence.objects.exists()
    assert not Backlog.objects.exists()
    assert Tracker.objects.get().ran_at == home.at(90)


def test_facilities_are_followed_together(home, other_ward):
    other = Home(other_ward)
    home.facility_ids += other.facility_ids
    home.take(home.sightings("Hall", range(5)) + other.sightings("Lounge", range(5)), 5)
    assert (home.place(5), other.place(5)) == ("Hall", "Lounge")


def test_a_monitor_for_another_facility_leaves_this_one_alone(home, other_ward):
    other = Home(other_ward)
    home.live("Hall", 0, 5)
    assert not is_tracking(other_ward.facility.pk, home.at(5))
    mine = tracking._memory
    restart()
    other.live("Lounge", 0, 5)
    other.take([], 60)
    tracking._memory = mine
    home.live("Hall", 5, 10)
    assert (tracking._memory is mine, home.stays()) == (True, [("Lounge", 0, 5)])


def test_bands_that_stay_put_cost_two_writes_every_few_seconds(home):
    bands = [home.ward.add(Band, mac=f"02:00:00:00:01:{number:02}") for number in range(20)]
    seconds = [[s for b in bands for s in home.sightings("Hall", [n], band=b)] for n in range(12)]
    for second in (0, 1):
        home.take(seconds[second], second + 1)
    with CaptureQueriesContext(connection) as queries:
        for second in range(2, 12):
            home.take(seconds[second], second + 1)
    assert len([query for query in queries if not query["sql"].startswith("SELECT")]) == 4
