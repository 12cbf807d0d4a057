import json
import math
import re
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from alerts.models import Alert
from devices.models import Band, BandStatus, DeviceToken, ReceiverStatus
from devices.tokens import issue_token
from receiving import chores
from receiving.intake import accept_batch
from receiving.models import Batch, UnknownBand
from receiving.packets import read_packets
from tests.receiving.posting import MAC, ROUTE, Box, event

STRANGER = "02:00:00:00:00:99"


def test_a_token_is_shown_once_stored_hashed_replaced_and_revoked(ward):
    box, admin = Box(ward), ward.browser("administrator")
    page, form = reverse("receiver", args=[box.receiver.pk]), {"replaces": box.receiver.token.pk}
    secret = re.search(r"ccd_[\w-]+", admin.post(page, form).text)[0]
    assert secret not in str(list(DeviceToken.objects.values())) + admin.get(page).text
    assert "ccd_" not in admin.post(page, form).text  # a reload
    assert box.send({}).status_code == 401
    box.client = Client(headers={"Authorization": f"Bearer {secret}"})
    assert box.post()["accepted"] == 0
    admin.post(reverse("revoke-receiver-token", args=[box.receiver.pk]))
    assert "revoked" in box.send({}).json()["detail"]


def test_a_token_can_be_issued_and_revoked_through_the_api(ward):
    box, admin = Box(ward), ward.api("administrator")
    url = reverse("api-receiver-token", args=[box.receiver.pk])
    box.client = Client(headers={"Authorization": f"Bearer {admin.post(url).json()['token']}"})
    box.post()
    assert admin.delete(url).status_code == 204
    assert box.send({}).status_code == 401


def test_only_a_working_receiver_may_post(ward):
    box = Box(ward)
    band = Client(headers={"Authorization": f"Bearer {issue_token(ward.band)}"})
    for client in (Client(), band, ward.api("administrator"), ward.browser("administrator")):
        assert client.post(ROUTE, {}, content_type="application/json").status_code == 401
    box.receiver.archived = True
    box.receiver.save()
    assert "archived" in box.send({}).json()["detail"]


def test_the_answer_does_not_tell_which_bands_are_registered(ward):
    box = Box(ward)
    own, other = (box.post(box.packet(band=mac, fall=event())) for mac in (MAC, STRANGER))
    assert own | {"site_time": 0} == other | {"site_time": 0}


def test_a_batch_sent_twice_is_stored_once_also_after_it_was_used(ward):
    box = Box(ward)
    packet = box.packet()
    assert not box.post(packet, key="a")["is_repeat"]
    chores.run()
    assert box.post(packet, key="a")["is_repeat"]
    assert list(Batch.objects.values_list("readings", flat=True)) == [None]
    other = Box(ward, "Lounge")
    assert not other.post(packet, key="a")["is_repeat"]


def test_batches_do_not_stay_but_an_unread_one_is_never_deleted(ward):
    box, later = Box(ward), timezone.now() + timedelta(minutes=11)
    box.post(box.packet())
    chores.run()
    box.post(box.packet(), key="unread")
    chores.tidy(later)
    assert Batch.objects.get().key == "unread"


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (7, "object"),
        ({"band": "kitchen"}, "band: must be a MAC"),
        ({"band": "\ud800"}, "band: must be a MAC"),
        ({"rssi": 127}, "rssi"),
        ({"rssi": math.nan}, "rssi"),
        ({"rssi": True}, "rssi"),
        ({"heard_at": "noon"}, "heard_at"),
        ({"heard_at": 10**400}, "heard_at"),
        ({"heard_at": 1_790_000_000_000}, "in seconds"),
        ({"battery_percent": 101}, "battery_percent"),
        ({"count": {"movement": 151, "age_s": 0}}, "count: needs movement"),
        ({"count": {"movement": 1}}, "count: needs age_s"),
        ({"call": {"number": 1.5, "age_s": 0}}, "call: needs number"),
    ],
)
def test_a_bad_packet_is_named_and_does_not_lose_its_batch(ward, packet, cause):
    box = Box(ward)
    bad = box.packet(**packet) if isinstance(packet, dict) else packet
    answer = box.post(bad, box.packet(fall=event(), battery_percent=40))
    (rejection,) = answer["rejected"]
    assert (answer["accepted"], rejection["index"]) == (1, 0)
    assert cause in rejection["error"]
    chores.run()
    assert Alert.objects.get().kind == "fall"
    assert BandStatus.objects.get().battery_percent == 40


@pytest.mark.parametrize("spoiled", [{"rssi": None}, {"heard_at": 0}, {"count": "many"}])
def test_a_bad_field_does_not_lose_the_fall_beside_it(ward, spoiled):
    box = Box(ward)
    assert box.post(box.packet(fall=event(), **spoiled))["rejected"]
    assert Alert.objects.get().priority == Alert.Priority.URGENT


_ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.dictionaries(st.sampled_from(["number", "movement", "age_s"]), inner),
    max_leaves=3,
)
_FIELDS = st.sampled_from(["band", "heard_at", "rssi", "battery_percent", "count", "fall", "call"])


@given(st.lists(st.dictionaries(_FIELDS, _ANYTHING), max_size=8))
def test_whatever_is_kept_of_any_packets_can_be_stored_and_is_not_in_the_future(changes):
    now_s = 1.8e9
    sound = {"band": MAC, "heard_at": now_s, "rssi": -60}
    contents = read_packets([*(sound | each for each in changes), sound], 0, now_s)
    json.dumps([contents.readings, contents.events], allow_nan=False)
    assert all(each.time_s <= now_s for each in [*contents.readings, *contents.events])
    assert contents.readings[-1] == (MAC, now_s, -60, None, None, None)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("{", 400, "JSON"),
        ("[" * 100_000, 400, "nested"),
        ("[]", 400, "dictionary"),
        ('{"id": "a", "sent_at": NaN, "packets": []}', 400, "sent_at"),
        ('{"id": "a", "sent_at": 1790000000000, "packets": []}', 400, "seconds"),
        ('{"id": "\\u0000", "sent_at": 1, "packets": []}', 400, "id"),
        ('{"id": "a", "sent_at": 1, "packets": {}}', 400, "list"),
        (" " * 10_000_001, 413, "in parts"),
    ],
    ids=range(8),
)
def test_a_bad_envelope_is_refused_with_its_cause(ward, body, status, cause):
    answer = Box(ward).send(body)
    assert answer.status_code == status
    assert cause in answer.text


@pytest.mark.parametrize("slow_s", [-3 * 86_400, 3600, 1_700_000_000])
def test_a_wrong_clock_is_corrected_and_shown(ward, slow_s):
    box = Box(ward, slow_s=slow_s)
    box.post(box.packet(ago_s=20, fall=event(age_s=10)))
    alert = Alert.objects.get()
    assert (alert.raised_at - alert.occurred_at).total_seconds() == pytest.approx(30, abs=5)
    assert "Wrong clock" in ward.browser("administrator").get(reverse("receivers")).text
    box.slow_s = 0
    ReceiverStatus.objects.update(posted_at=timezone.now() - timedelta(seconds=5))
    box.post()
    assert "Wrong clock" not in ward.browser("administrator").get(reverse("receivers")).text


def test_a_slow_request_is_not_taken_for_a_slow_clock_but_a_lasting_error_is(ward):
    receiver, start = Box(ward).receiver, timezone.now()

    def error_after(second, late_s):
        now = start + timedelta(seconds=second)
        sent_s = now.timestamp() - late_s
        packet = {"band": MAC, "heard_at": sent_s, "rssi": -60}
        receipt = accept_batch(receiver, str(second), sent_s, [packet], now)
        return receipt.contents.readings[0].time_s - sent_s

    assert error_after(0, late_s=0) == pytest.approx(0, abs=0.01)
    assert error_after(9, late_s=8) < 3
    assert error_after(10, late_s=0) == pytest.approx(0, abs=0.01)
    assert error_after(11, late_s=20) == pytest.approx(20, abs=0.01)  # its clock was set back
    creeping = [error_after(second, late_s=21.5) for second in range(12, 22)]
    assert creeping[-1] == pytest.approx(21.5, abs=0.01)


def test_a_receivers_status_tells_posting_from_hearing(ward):
    box = Box(ward)
    box.post()
    assert ReceiverStatus.objects.get().heard_at is None
    box.post(box.packet(ago_s=60, band=STRANGER))
    box.post(box.packet(ago_s=600))
    status = ward.api("nurse").get("/api/v1/receivers/").json()["results"][0]["status"]
    assert status.keys() == {"posted_at", "heard_at", "clock_error_s"}
    row = ReceiverStatus.objects.get()
    assert (row.posted_at - row.heard_at).total_seconds() == pytest.approx(60, abs=5)


def test_an_unknown_band_is_offered_where_it_is_loudest_until_it_is_registered(ward, other_ward):
    far, near, admin = Box(ward), Box(ward, "Office"), ward.browser("administrator")
    other_ward.add(Band, mac=STRANGER)
    for box, rssi in ((far, -90), (near, -40), (far, -85)):
        box.post(box.packet(band=STRANGER.replace(":", "-"), rssi=rssi), box.packet())
        chores.run()
    (offer,) = ward.api("administrator").get("/api/v1/unknown-bands/").json()["results"]
    assert (offer["mac"], offer["receiver"]) == (STRANGER, str(near.receiver.pk))
    assert not BandStatus.objects.filter(band__facility=other_ward.facility)
    url = reverse("register-band", args=[UnknownBand.objects.get().pk])
    assert STRANGER in admin.get(url).text
    admin.post(url, {"mac": STRANGER}, follow=True)
    assert Band.objects.filter(facility=ward.facility, mac=STRANGER)
    assert STRANGER not in admin.get(reverse("unknown-bands")).text
    chores.tidy(timezone.now() + timedelta(hours=2))
    assert not UnknownBand.objects.exists()
