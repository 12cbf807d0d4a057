import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rockbox import decoders, rockband
from rockbox.advertisement import Advertisement, service_uuid
from rockbox.decoders import decode
from rockbox.reading import Count, Event, Reading
from tests.rockbox.support import BAND
from tests.support import ROOT

events = st.none() | st.builds(Event, st.integers(0, 255), st.integers(0, rockband.REPEAT_S))
counts = st.none() | st.builds(Count, st.integers(0, 150), st.integers(0, 65534))
readings = st.builds(Reading, st.none() | st.integers(0, 100), counts, events, events)

IBEACON = "020106 1aff 4c00 0215" + "ab" * 16 + "0001 0002 c5"


def heard(digits):
    return Advertisement.from_bytes(BAND, -60, bytes.fromhex(digits))


@given(readings)
def test_a_reading_survives_the_air_in_a_legacy_advertisement(reading):
    data = rockband.encode(BAND, -60, reading).to_bytes()
    assert len(data) <= 31
    assert decode(Advertisement.from_bytes(BAND, -60, data)) == reading


def test_the_bytes_are_those_of_the_manual():
    reading = Reading(80, Count(12, 31), Event(3, 2), None)
    digits = "02010610ffffff524201500c1f0003020000ffff"
    assert rockband.encode(BAND, -60, reading).to_bytes().hex() == digits
    assert re.search(rf"-\d+ {digits}\n", (ROOT / "docs/rockbox.md").read_text())


def test_a_band_stops_repeating_an_old_event():
    old = Reading(fall=Event(1, rockband.REPEAT_S + 1))
    assert decode(rockband.encode(BAND, -60, old)) == Reading()


@pytest.mark.parametrize(
    ("reading", "name"),
    [
        (Reading(101), "battery_percent"),
        (Reading(count=Count(151, 0)), "movement"),
        (Reading(count=Count(1, 65535)), "age_s"),
        (Reading(fall=Event(256, 0)), "number"),
        (Reading(call=Event(1, -1)), "age_s"),
        (Reading(call=Event(1, 0.5)), "age_s"),
    ],
)
def test_the_encoder_names_a_value_that_does_not_fit(reading, name):
    with pytest.raises(ValueError, match=name):
        rockband.encode(BAND, -60, reading)


def test_a_bad_battery_and_count_do_not_lose_the_fall_beside_them():
    assert decode(heard("10ffffff 5242 01 c8 c81f00 030200 00ffff")) == Reading(fall=Event(3, 2))


def test_bytes_added_at_the_end_are_ignored():
    assert decode(heard("11ffffff 5242 01 50 00ffff 030200 00ffff 99")).fall == Event(3, 2)


@pytest.mark.parametrize("digits", ["10ffffff 5242 02 50 0c1f00 030200 00ffff", "05ffffff 5242"])
def test_an_unknown_layout_gives_a_sighting_and_a_warning_but_no_fall(digits, caplog):
    assert decode(heard(digits)) == Reading()
    assert "cannot read" in caplog.text


@pytest.mark.parametrize("digits", [IBEACON, "0303aafe 0716aafe 10eb0361"])
def test_a_beacon_is_a_plain_sighting(digits):
    assert decode(heard(digits)) == Reading()


@pytest.mark.parametrize(
    "digits",
    [
        "0aff4c00 1005031c112233",
        "0716aafe 40112233",
        "07166ffd 11223344",
        "05ffffff0102",
        "",
    ],
    ids=["phone", "key finder", "contact tracing", "another prototype", "nothing"],
)
def test_a_stranger_is_forwarded_only_if_listed(digits):
    assert decode(heard(digits)) is None
    assert decode(heard(digits), {BAND}) == Reading()


def test_a_phone_that_plays_a_beacon_is_a_stranger():
    data = heard(IBEACON).manufacturer_data
    assert decode(Advertisement(BAND, -60, data, has_rotating_address=True)) is None


def test_another_make_is_one_more_decoder_and_its_faults_stay_its_own(monkeypatch):
    def other(advertisement):
        return Reading(advertisement.service_data[service_uuid(0x180F)][0])

    monkeypatch.setattr(decoders, "DECODERS", [other, *decoders.DECODERS])
    assert decode(heard("04160f18 2a")) == Reading(42)
    assert decode(rockband.encode(BAND, -60, Reading(7))) == Reading(7)


@given(
    st.dictionaries(st.integers(0, 0xFFFF), st.binary(max_size=27), max_size=2),
    st.dictionaries(
        st.uuids().map(str) | st.integers(0, 2**32 - 1).map(service_uuid),
        st.binary(max_size=27),
        max_size=2,
    ),
)
def test_any_advertisement_can_be_written_down_and_read_back(makers, services):
    advertisement = Advertisement(BAND, -60, makers, services)
    assert Advertisement.from_bytes(BAND, -60, advertisement.to_bytes()) == advertisement
