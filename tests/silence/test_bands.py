import pytest

from alerts import triage
from alerts.models import Alert
from devices.models import Band, BandStatus, ReceiverStatus, WearPeriod
from devices.tokens import issue_token
from residents.models import Wearer
from whereabouts.models import Presence


@pytest.fixture
def band(home):
    """One that has just been heard for the last time."""
    home.boxes = home.add_receivers(2)
    (band,) = home.add_bands(1)
    home.run(seconds=30)
    home.off = {band}
    return band


def test_a_worn_band_that_is_not_heard_raises_one_alert_that_clears_itself(home, band):
    home.run(10)
    assert home.alerts() == []
    home.run(2)
    assert Alert.objects.get().wearer == band.periods.get().wearer
    home.off = set()
    home.run(3)
    assert home.alerts() == [("band_silent", "closed")]


@pytest.mark.parametrize(
    "change",
    [
        lambda home: BandStatus.objects.all().delete(),
        lambda home: Wearer.objects.update(kind="staff"),
        lambda home: Wearer.objects.update(archived=True),
        lambda home: Band.objects.update(archived=True),
        lambda home: WearPeriod.objects.update(end=home.now),
        lambda home: ReceiverStatus.objects.all().delete(),
    ],
    ids=["only uploads", "staff", "left", "archived", "taken back", "no live devices"],
)
def test_bands_that_nobody_expects_to_hear_raise_nothing(home, band, change):
    home.set_hours("all day", band_silence_min=5)
    change(home)
    home.run(6)
    assert home.alerts() == []


def test_a_watch_that_streams_is_missed_without_any_receiver(home, band):
    ReceiverStatus.objects.all().delete()
    issue_token(band)
    home.run(11)
    assert home.alerts() == [("band_silent", "open")]


def test_silence_counts_from_the_start_of_care_hours_and_ends_with_them(home, band):
    home.ward.set_zone("Europe/Berlin")  # where it is 10:00
    home.set_hours("10:06-10:13", band_silence_min=5)
    home.run(10)
    assert home.alerts() == []
    home.run(2)
    assert home.alerts() == [("band_silent", "open")]
    home.run(1)
    assert home.alerts() == [("band_silent", "closed")]


def test_someone_away_is_not_missed_again_in_the_next_care_hours(home, band):
    home.set_hours("09:00-09:07, 09:08-10:00", band_silence_min=5)
    home.run(6)
    triage.close(Alert.objects.get(), home.ward.users["nurse"], outcome="resolved")
    home.run(9)
    assert home.alerts() == [("band_silent", "closed")]


def test_a_day_centre_misses_only_those_who_came(home, band):
    home.set_hours("09:01-17:00", band_silence_min=5, waits_for_arrival=True)
    home.run(7)
    assert home.alerts() == []
    home.off = set()
    home.run(1)
    home.off = {band}
    home.run(6)
    assert home.alerts() == [("band_silent", "open")]


@pytest.mark.parametrize(("last_heard_by", "alerts"), [(0, 1), (1, 2)])
def test_a_stopped_receiver_covers_the_bands_that_it_heard_last(home, band, last_heard_by, alerts):
    box = home.boxes[last_heard_by]
    Presence.objects.create(band=band, receiver=box, room=box.room, heard_at=home.now, rssi=-60)
    home.off.add(home.boxes[0])
    home.run(11)
    assert len(home.alerts()) == alerts


def test_a_band_that_stays_silent_after_an_outage_is_missed_in_the_end(home, band):
    home.set_hours("all day", band_silence_min=5)
    home.off |= set(home.boxes)
    home.run(6)
    home.off = {band}
    home.run(7)
    assert home.alerts() == [("outage", "closed")]
    home.run(1)
    assert home.alerts() == [("outage", "closed"), ("band_silent", "open")]


def test_many_bands_that_fall_silent_together_share_an_alert_until_few_are_left(home):
    _, bands = home.add_receivers(1), home.add_bands(12)
    home.set_hours("all day", band_silence_min=5)
    for first in range(0, 12, 3):
        home.off |= set(bands[first : first + 3])
        home.run(seconds=30)
    home.run(6)
    assert Alert.objects.get().who == "12 bands"
    home.off = {bands[0]}
    home.run(3)
    assert home.alerts() == [("band_silent", "closed"), ("band_silent", "open")]


def test_a_battery_that_hovers_at_the_limit_raises_one_alert_until_it_is_charged(home, band):
    home.off = set()
    for percent in (21, None, 20, 24, 19, 29, 0):
        BandStatus.objects.update(battery_percent=percent)
        home.run(3)
    assert home.alerts() == [("low_battery", "open")]
    assert "down to 20%" in Alert.objects.get().reason
    BandStatus.objects.update(battery_percent=30)
    home.run(3)
    assert home.alerts() == [("low_battery", "closed")]
