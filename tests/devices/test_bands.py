import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from devices.mac import normalise_mac
from devices.models import Band, Receiver, WearPeriod
from residents.models import Wearer


@given(st.binary(min_size=6, max_size=6), st.sampled_from(":-. "), st.sampled_from([1, 2, 3, 6]))
def test_any_usual_spelling_is_the_same_address(address, separator, group):
    assert normalise_mac(f" {address.hex(separator, group)} ") == address.hex(":").upper()


def test_leading_zeros_may_be_left_out():
    assert normalise_mac("2:0:a:b:c:1f") == "02:00:0A:0B:0C:1F"


@pytest.mark.parametrize("text", ["02:00:00:00:00", "02:00:00:00:00:0G", "0" * 13, "02::::00:01"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValidationError, match="12 characters"):
        normalise_mac(text)


def test_a_band_is_registered_once_whatever_its_spelling(ward):
    admin, api = ward.browser("administrator"), ward.api("administrator")
    assert "already registered" in admin.post(reverse("add-band"), {"mac": "0200.0000.0001"}).text
    assert "already registered" in api.post("/api/v1/bands/", {"mac": "020000000001"}).text
    admin.post(reverse("add-band"), {"mac": "02-00-00-00-00-ab"})
    assert [band.mac for band in Band.objects.all()] == ["02:00:00:00:00:01", "02:00:00:00:00:AB"]


def test_a_receiver_is_registered_in_a_room(ward):
    form = {"name": "Box", "room": ward.room.pk, "mac": "0200000000ff"}
    ward.browser("administrator").post(reverse("add-receiver"), form)
    assert list(Receiver.objects.values_list("room", "mac")) == [
        (ward.room.pk, "02:00:00:00:00:FF")
    ]


def test_a_band_goes_to_someone_else_only_after_it_is_taken_back(ward):
    admin, next_wearer = ward.browser("administrator"), ward.add(Wearer, name="Simulated next")
    hand_over = reverse("hand-over", args=[ward.band.pk])
    refusal = admin.post(hand_over, {"wearer": next_wearer.pk})
    assert f"this one was with {ward.resident}" in refusal.text
    admin.post(reverse("take-back", args=[ward.period.pk]))
    admin.post(hand_over, {"wearer": next_wearer.pk})
    assert WearPeriod.objects.get(end=None).wearer == next_wearer


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ("2019-01-01T00:00", "2020-01-01T00:00", None),
        ("2019-01-01T00:00", "2020-01-01T00:01", "one wearer at a time"),
        ("2021-01-01T00:00", "2021-01-02T00:00", "one wearer at a time"),
        ("2019-01-02T00:00", "2019-01-01T00:00", "before it was handed over"),
        ("2099-01-01T00:00", None, "in the future"),
        ("0026-01-01T00:00", "2019-01-01T00:00", "Check the date"),
    ],
)
def test_periods_of_a_band_never_overlap(ward, start, end, cause):
    period = {"band": ward.band.pk, "wearer": ward.resident.pk, "start": start, "end": end}
    answer = ward.api("administrator").post("/api/v1/wear-periods/", period, "application/json")
    assert answer.status_code == (400 if cause else 201)
    assert (cause or start) in answer.text


def test_a_band_in_use_cannot_be_archived(ward):
    form = {"mac": ward.band.mac, "archived": "on"}
    page = ward.browser("administrator").post(reverse("change-band", args=[ward.band.pk]), form)
    assert "Take the band back" in page.text
