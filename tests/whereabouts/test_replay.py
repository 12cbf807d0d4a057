import itertools
import uuid

from hypothesis import given
from hypothesis import strategies as st

from whereabouts import chores
from whereabouts._mending import Span, mended
from whereabouts._track import Visit
from whereabouts.models import Backlog, Presence

WHOLE = [("Hall", 0, 101), ("Lounge", 101, 200)]


def outage(home, by=None):
    return home.sightings("Hall", range(100), by) + home.sightings("Lounge", range(100, 200), by)


def test_a_replay_waits_for_every_receiver_and_never_moves_the_live_room(home):
    home.live("Bedroom", 7200, 7205)
    for second, name in enumerate(home.receivers, start=7205):
        home.take(outage(home, [name]), second)
        chores.run(home.at(second + 60))
    assert (home.stays(), home.place(7208)) == ([], "Bedroom")
    assert Backlog.objects.count() == 3 * 4  # a row for each delivery and minute
    home.settle(7208)
    assert (home.stays(), home.place(7208), home.place(150)) == (WHOLE, "Bedroom", "Lounge")
    assert not Backlog.objects.exists()


def test_the_same_replay_again_changes_nothing(home):
    for second in (1000, 2000):
        home.take(outage(home), second)
        home.settle(second)
        assert home.stays() == WHOLE


def test_a_replay_joins_the_stays_on_either_side(home):
    home.stay("Hall", -500, -3)
    home.stay("Lounge", 204, 300)
    home.take(outage(home), 1000)
    home.settle(1000)
    assert home.stays() == [("Hall", -500, 101), ("Lounge", 101, 300)]


def test_a_long_replay_is_taken_in_parts_that_leave_no_seam(home, monkeypatch):
    monkeypatch.setattr(chores, "_MOST_SIGHTINGS", 100)
    home.take(outage(home), 1000)
    for left in (3, 2, 1, 0):
        home.settle(1000)
        assert Backlog.objects.count() == left
    assert home.stays() == WHOLE


def test_a_receiver_that_was_offline_alone_takes_back_only_its_own_time(home):
    home.stay("Hall", 0, 120)
    home.stay("Bedroom", 120, 240)
    home.ward.band.stays.filter(room=home.rooms["Bedroom"]).update(rssi=-75)
    heard = home.sightings("Hall", range(120), ["Lounge"])
    home.take(heard + home.sightings("Lounge", range(120, 180), ["Lounge"]), 1000)
    home.settle(1000)
    assert home.stays() == [("Hall", 0, 120), ("Lounge", 120, 180), ("Bedroom", 180, 240)]


def test_someone_who_left_during_an_outage_was_last_heard_where_they_left(home):
    home.stay("Bedroom", -100, -50)
    home.take(outage(home), 500)
    home.settle(500)
    assert home.place(700) == ("Lounge", 200)
    assert Presence.objects.values_list("room__name", "since").get() == ("Lounge", None)


def test_a_damaged_row_does_not_hold_up_the_others(home, caplog):
    home.take(outage(home), 1000)
    Backlog.objects.filter(pk=Backlog.objects.earliest("minute").pk).update(packed=b"?")
    home.settle(1000)
    assert home.stays() == [("Hall", 60, 101), ("Lounge", 101, 200)]
    assert "180 replayed sightings are damaged" in caplog.text


def test_the_idle_chore_is_one_query(home, django_assert_num_queries):
    with django_assert_num_queries(1):
        chores.run()


@st.composite
def spans(draw):
    edges = sorted(draw(st.sets(st.integers(0, 300), max_size=12)))
    rooms, strengths = st.sampled_from([uuid.UUID(int=1), uuid.UUID(int=2)]), st.integers(-80, -60)
    pairs = (pair for pair in itertools.pairwise(edges) if draw(st.booleans()))
    return [Span(start, end, draw(rooms), draw(strengths)) for start, end in pairs]


def seconds_of(spans):
    return [(second, span.room_id) for span in spans for second in range(span.start, span.end)]


@given(spans(), spans(), st.integers(300, 330))
def test_mending_loses_no_second_counts_none_twice_and_settles(history, replay, limit):
    visits = [Visit(s.room_id, s.room_id, s.start, s.end, s.rssi) for s in replay]
    once = mended(history, visits, limit)
    covered = [second for second, _ in seconds_of(once)]
    assert covered == sorted(set(covered))
    assert (
        set(range(limit)) >= set(covered) >= {second for second, _ in seconds_of(history + replay)}
    )
    stored = [Span(span.start, span.end, span.room_id, span.rssi) for span in once]
    assert seconds_of(mended(stored, visits, limit)) == seconds_of(once)
