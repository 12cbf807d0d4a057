import time
from datetime import UTC, date, datetime

import pytest
from django.urls import reverse

from devices.models import Band, Receiver, ReceiverStatus, WearPeriod
from residents.models import Room, Wearer
from tests.whereabouts.home import Home
from whereabouts.history import time_per_room
from whereabouts.models import Tracker

HOUR = 3600
DAYS = {"first": "2026-03-02", "last": "2026-03-03"}


@pytest.fixture
def today(ward):
    """A home in which second 0 is now."""
    return Home(ward, int(time.time()))


def board(ward, **query):
    return ward.browser("nurse").get(reverse("board"), query).text


def people(ward):
    return ward.api("nurse").get(reverse("api-board")).json()["people"]


def hours(wearer, first=date(2026, 3, 2), last=date(2026, 3, 3)):
    found = time_per_room(wearer, first, last, datetime(2026, 6, 1, tzinfo=UTC))
    return [
        {room.name: room.seconds / HOUR for room in day.rooms} | {None: day.not_heard_s / HOUR}
        for day in found.days
    ]


def test_the_board_shows_room_and_position(ward, today):
    for name, x_m in [("Hall", 0), ("Lounge", 10)]:
        Receiver.objects.filter(name=name).update(x_m=x_m, y_m=2, floor=1)
    today.live("Lounge", -8, 0)
    [person] = people(ward)
    assert person["room"] == str(today.rooms["Lounge"].pk)
    assert person["position"] == {"x_m": 9.9, "y_m": 2, "floor": 1}
    page = board(ward)
    assert "about 10 m across, 2 m up" in page.replace("\u00a0", " ")
    assert "Floor 1" in page
    assert "Not heard" not in page


def test_the_board_says_since_when_and_where_someone_was_last_heard(ward, today):
    today.stay("Hall", -900, -600)
    today.take([], 0)
    assert f"{today.at(-600):%H:%M}. Last in Hall" in board(ward)
    assert [(p["room"], p["last_room"]) for p in people(ward)] == [
        (None, str(today.rooms["Hall"].pk))
    ]


def test_a_new_wearer_was_not_where_the_band_was_before(ward, today):
    today.stay("Hall", -900, -600)
    WearPeriod.objects.update(start=today.at(-300))
    assert "Not heard yet" in board(ward)


def test_the_board_shows_no_room_while_tracking_is_down(ward, today):
    today.live("Lounge", -8, 0)
    assert "Tracking is not running" not in board(ward)
    Tracker.objects.update(ran_at=today.at(-60))
    assert "Tracking is not running" in board(ward)
    assert people(ward)[0]["room"] is None


def test_a_room_is_not_called_empty_while_its_receiver_is_silent(ward, today):
    today.take([], 0)
    ReceiverStatus.objects.create(receiver=today.receivers["Hall"], posted_at=today.at(0))
    page = board(ward)
    assert (page.count("Nobody"), page.count("Receiver silent")) == (1, 2)


def test_the_board_finds_people_keeps_names_as_text_and_keeps_to_its_facility(
    ward, other_ward, today
):
    Wearer.objects.filter(pk=ward.resident.pk).update(name="Simulated <b>")
    today.live("Lounge", -8, 0)
    assert "Simulated &lt;b&gt;</a>" in board(ward, name="SIMUL")
    assert "Simulated &lt;b&gt;</a>" in board(ward, name="lounge")
    assert "Check the spelling" in board(ward, name=other_ward.resident.name)
    assert "No room has a receiver yet" in board(other_ward)
    switched = {"facility": other_ward.facility.pk}
    poll = ward.browser("nurse").get(reverse("board"), switched, headers={"HX-Request": "true"})
    assert poll.status_code == 409


def test_stays_are_cut_at_local_midnight_also_on_a_short_day(ward, home):
    ward.set_zone("America/New_York")
    home.stay("Bedroom", 5 * 24 * HOUR, 7 * 24 * HOUR)
    days = hours(ward.resident, date(2026, 3, 7), date(2026, 3, 8))
    assert days == [{"Bedroom": 17, None: 7}, {"Bedroom": 23, None: 0}]


def test_correcting_a_wear_period_moves_the_stays(ward, home):
    home.stay("Lounge", 0, 4 * HOUR)
    other = ward.add(Wearer, name="Simulated other")
    WearPeriod.objects.update(end=home.at(HOUR))
    ward.add(WearPeriod, band=ward.band, wearer=other, start=home.at(HOUR), end=home.at(6 * HOUR))
    assert hours(ward.resident) == [{"Lounge": 1, None: 12}]
    assert hours(other) == [{"Lounge": 3, None: 2}]


def test_two_bands_count_each_second_once(ward, home):
    second = ward.add(Band, mac="02:00:00:00:00:02")
    ward.add(WearPeriod, band=second, wearer=ward.resident, start=home.at(0))
    home.stay("Lounge", 0, 2 * HOUR)
    home.stay("Hall", HOUR, 3 * HOUR, band=second)
    assert hours(ward.resident)[0] == {"Lounge": 2, "Hall": 1, None: 21}
    assert len(people(ward)) == 1


def test_the_unfinished_stay_counts_only_as_far_as_it_is_known(ward, home):
    home.live("Hall", 0, 11)
    day = date(2026, 3, 2)
    heard_s = [time_per_room(ward.resident, day, day, home.at(s)).heard_s for s in (15, HOUR)]
    assert heard_s == [15, 10]


def test_the_tab_its_downloads_and_the_api_agree(ward, home):
    home.stay("Hall", 0, HOUR)
    home.stay("Lounge", 10 * HOUR, 13 * HOUR)
    browser, api, args = ward.browser("clinician"), ward.api("nurse"), [ward.resident.pk]
    url = reverse("time-per-room", args=args)
    assert "Most used room: Lounge, for 3\u00a0h, which is 75%" in browser.get(url, DAYS).text
    rooms, days, stays = (
        browser.get(url, DAYS | {"csv": name}).text.splitlines()[1:]
        for name in ("rooms", "days", "stays")
    )
    assert rooms == ["Lounge,true,10800,75.0", "Hall,true,3600,25.0", ",false,158400,"]
    assert days[-2:] == ["2026-03-03,Lounge,true,3600", "2026-03-03,,false,82800"]
    assert stays[0] == "2026-03-02T12:00:00+00:00,2026-03-02T13:00:00+00:00,Hall"
    found = api.get(reverse("api-time-per-room", args=args), DAYS).json()
    assert (found["most_used_room"], found["not_heard_s"]) == (str(home.rooms["Lounge"].pk), 158400)
    listed = api.get(reverse("api-stays", args=args), DAYS).json()["results"]
    assert [stay["name"] for stay in listed] == ["Hall", "Lounge"]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({}, "No receiver heard"),
        ({"last": "1999-01-01"}, "had no band"),
        ({"first": "2099-01-01", "last": "2099-01-02"}, "had no band"),
        ({"last": "0001-01-01"}, "Check the year"),
        ({"last": "9999-12-31"}, "Check the year"),
        ({"last": "\x00"}, "Enter a valid date"),
        ({"last": " "}, "There is a problem"),
        ({"first": "2026-03-04", "last": "2026-03-03"}, "cannot be before"),
    ],
)
def test_dates_with_nothing_to_show_say_why(ward, query, said):
    url = reverse("time-per-room", args=[ward.resident.pk])
    assert said in ward.browser("nurse").get(url, query).text


def test_rooms_are_in_the_order_of_their_numbers(ward):
    for name in ("Bed 10", "bed 9"):
        ward.add(Room, name=name)
    rooms = ward.api("nurse").get(reverse("api-board")).json()["rooms"]
    assert [room["name"] for room in rooms[:2]] == ["bed 9", "Bed 10"]
