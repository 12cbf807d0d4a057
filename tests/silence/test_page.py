import pytest

from alerts import triage
from alerts.models import Alert
from devices.models import BandStatus
from silence.models import Limits

URL = "/manage/faults/"
DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
USUAL = {**dict.fromkeys(DAYS, "all day"), "band_silence_min": 10, "low_battery_percent": 20}


def test_an_administrator_sets_the_hours(ward):
    administrator = ward.browser("administrator")
    administrator.post(URL, USUAL | {"monday": "8:00 to 17.30", "sunday": ""})
    assert Limits.objects.get().care_hours == [[[480, 1050]], *[[[0, 1440]]] * 5, []]
    assert 'value="08:00-17:30"' in administrator.get(URL).text


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"monday": "9-5"}, "on the 24-hour clock"),
        ({"monday": "\0"}, "Null characters"),
        ({"band_silence_min": 10**30}, "less than or equal to 120"),
        ({"low_battery_percent": "NaN"}, "whole number"),
        ({"waits_for_arrival": "on"}, "come and go"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(ward, change, error):
    assert error in ward.browser("administrator").post(URL, USUAL | change).text
    assert not Limits.objects.exists()


def test_it_lists_its_own_faults_until_they_end_and_names_no_resident(home, other_ward):
    home.add_receivers(1)
    (band,) = home.add_bands(1)
    BandStatus.objects.update(battery_percent=5)
    home.run(1)
    triage.close(Alert.objects.get(), home.ward.users["nurse"], outcome="resolved", note="Private")
    administrator = home.ward.browser("administrator")
    page = administrator.get(URL).text
    assert band.mac in page
    assert "the fault is still there" in page
    assert "Simulated 0" not in page
    assert "Private" not in page
    assert "No faults" in other_ward.browser("administrator").get(URL).text
    BandStatus.objects.update(battery_percent=100)
    home.run(3)
    assert "No faults" in administrator.get(URL).text
