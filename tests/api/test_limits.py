"""Limits on size and pace, none of which may cost a fall or a call."""

import json
import time

import pytest
from django.core.files.base import ContentFile
from django.test import Client

from alerts.models import Alert
from carecenter.middleware import limits
from devices.models import BandLog, Receiver
from devices.tokens import issue_token
from prompts.phones import issue_link
from tests.streaming.watch import chunk, fall

JSON = "application/json"


def bearing(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def post_batch(receiver, mac, plain=0, **event):
    packet = {"band": mac, "heard_at": time.time(), "rssi": -60}
    batch = {
        "id": str(plain),
        "sent_at": time.time(),
        "packets": [packet] * plain + [packet | event],
    }
    return receiver.post("/api/v1/receiver/batches/", json.dumps(batch), JSON)


@pytest.fixture
def receiver(ward):
    return bearing(issue_token(ward.add(Receiver, name="Box", room=ward.room)))


def test_past_the_pace_limit_falls_and_calls_still_arrive_and_are_taken(ward, receiver, settings):
    settings.CARECENTER_API_REQUESTS_PER_MINUTE = 1
    nurse, watch = ward.api("nurse"), bearing(issue_token(ward.band))
    phone = bearing(issue_link(ward.resident, ward.users["nurse"]))
    _, refused = (nurse.get("/api/v1/rooms/") for _ in range(2))
    assert (refused.status_code, int(refused["Retry-After"]) > 0) == (429, True)
    for number in range(3):
        log = {"band": ward.band.mac, "file": ContentFile(b"x" * number, "log.csv")}
        answers = [
            post_batch(receiver, ward.band.mac, fall={"number": number, "age_s": 0}),
            watch.post("/api/v1/band/chunks/", chunk(fall(number, number + 1)), JSON),
            phone.post("/api/v1/prompt/answer/", {"answer": "help"}, JSON),
            nurse.post("/api/v1/logs/", log),
            nurse.post(f"/api/v1/alerts/{Alert.objects.first().pk}/take/"),
        ]
        assert [each.status_code for each in answers] == [200, 200, 200, 202, 200]


def test_a_batch_that_is_too_long_still_raises_its_call_once(ward, receiver):
    call = {"call": {"number": 1, "age_s": 0}}
    assert post_batch(receiver, ward.band.mac, 40_000, **call).status_code == 413
    assert Alert.objects.get().kind == "call"
    assert post_batch(receiver, ward.band.mac, **call).status_code == 200
    assert Alert.objects.count() == 1


def test_a_large_body_is_taken_only_as_an_upload_and_only_from_a_user(ward, monkeypatch):
    def upload(client):
        form = {"band": ward.band.mac, "file": ContentFile(bytes(3_000_000), "log.csv")}
        return client.post("/api/v1/logs/", form).status_code

    api = ward.api("administrator")
    assert api.post("/api/v1/rooms/", {"name": "x" * 3_000_000}, JSON).status_code == 413
    assert upload(Client()) == 401
    with monkeypatch.context() as patch:
        patch.setattr(limits._upload_places, "_value", 0)
        assert (upload(api), BandLog.objects.count()) == (429, 0)
    assert [upload(api) for _ in range(5)] == [202, 200, 200, 200, 200]
