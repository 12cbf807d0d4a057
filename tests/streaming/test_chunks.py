import json
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse

from alerts.models import Alert
from devices.models import BandStatus, Receiver
from devices.tokens import issue_token
from motion import Acceleration
from streaming.models import Chunk, Stream
from tests.streaming.watch import IMPACT, START, G, chunk, fall, moved, pieces

NOW_S = START.timestamp()


def page(ward):
    return ward.browser("administrator").get(reverse("band-stream", args=[ward.band.pk])).text


def test_a_bands_token_posts_and_reads_nothing_and_no_other_token_posts(ward, watch):
    body = chunk(fall(0, 1))
    assert watch.post(body).json()["accepted"] == 50
    assert watch.client.get("/api/v1/band/chunks/").status_code == 405
    assert watch.client.get("/api/v1/alerts/").status_code == 401
    for watch.client in (Client(), ward.api("administrator")):
        assert watch.post(body).status_code == watch.push([]).status_code == 401
    watch.use(issue_token(ward.add(Receiver, name="Box", room=ward.room)))
    assert watch.post(body).status_code == 401


def test_an_administrators_program_issues_replaces_and_revokes_a_token(ward, other_ward, watch):
    api, url = ward.api("administrator"), f"/api/v1/bands/{ward.band.pk}/token/"
    assert other_ward.api("administrator").post(url).status_code == 404
    assert ward.api("nurse").post(url).status_code == 403
    token = api.post(url).json()["token"]
    assert watch.push([]).status_code == 401
    watch.use(token)
    assert watch.push([]).status_code == 200
    assert api.delete(url).status_code == 204
    assert watch.push([]).status_code == 401


def test_bad_samples_are_named_and_the_rest_of_their_chunk_is_used(ward, watch):
    body = chunk(Acceleration(fall(10, 26).times_us, G * fall(10, 26).xyz_g), units="m/s2")
    bad = {
        "four numbers": [None, "\0", [1, 2], [0, "1", 1, 1], [0, True, 1, 1], {"\ud800": 1}],
        "finite": [[0, float("nan"), 0, 1], [0, 10**400, 0, 1]],
        "Unix time": [[float("inf"), 0, 0, 1], [-1e18, 0, 0, 1], [1e300, 0, 0, 1]],
        "an hour": [[1e9, 0, 0, 1]],
        "can measure": [[0, 1e300, 0, 1]],
        "zero": [[0, 0, 0, 0]],
    }
    causes = [cause for cause, samples in bad.items() for _ in samples]
    body["samples"][100:100] = [sample for samples in bad.values() for sample in samples]
    watch.now = START + timedelta(seconds=26)
    answer = watch.post(body | {"battery_percent": 40}).json()
    assert (answer["accepted"], answer["rejected_count"]) == (800, len(causes))
    for n, (cause, rejected) in enumerate(zip(causes, answer["rejected"], strict=True)):
        assert (rejected["index"], cause in rejected["error"]) == (100 + n, True)
    assert Alert.objects.count() == 1
    assert ward.band.status.battery_percent == 40


def test_a_post_that_cannot_be_used_is_refused_with_its_cause(ward, watch):
    good = chunk(fall(0, 1))
    for body, cause in [
        *((body, "not a JSON object") for body in (b"", b"\xff{", b"[]", b"[" * 100_000)),
        *((good | {"start": t}, "“start” must be") for t in (None, "1", -1, 1e13, float("nan"))),
        (good | {"sent_at": []}, "“sent_at” must be"),
        (good | {"sent_at": 9e10}, "before 2000"),
        (good | {"units": ["g"]}, "“units” must be"),
        (good | {"samples": {}}, "“samples” must be"),
        (good | {"samples": [[0, 0, 0, 1000]]}, "more than a band can measure"),
    ]:
        answer = watch.post(body)
        assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)
        assert cause in Stream.objects.get().refusal
    assert watch.post(json.dumps(good).encode() + b" " * 10_000_000).status_code == 413
    assert "A post may hold" in page(ward)
    assert not Chunk.objects.exists()
    watch.post(good)
    assert "at 50 samples a second" in page(ward)


@pytest.mark.parametrize("spoil", [lambda g: G * g, lambda g: g / G], ids=["high", "low"])
def test_a_signal_whose_gravity_is_not_1_g_is_refused_and_raises_nothing(ward, watch, spoil):
    signal = Acceleration(fall(10, 26).times_us, spoil(fall(10, 26).xyz_g))
    answers = [watch.post(chunk(piece)) for piece in watch.live(signal, 200)]
    watch.wait(20)
    assert all("check the units" in answer.json()["detail"] for answer in answers)
    assert "check the units" in page(ward)
    assert not Alert.objects.exists()
    assert not BandStatus.objects.exists()


@pytest.mark.parametrize("says_when_sent", [True, False])
@pytest.mark.parametrize("error_s", [-7200, 7200, -NOW_S], ids=["slow", "fast", "1970"])
def test_a_wrong_clock_is_corrected(ward, watch, error_s, says_when_sent):
    first_s = 2 if error_s == -7200 and not says_when_sent else 11
    for piece in watch.live(fall(first_s, 26), 150):
        sent = {"sent_at": watch.now.timestamp() + error_s} if says_when_sent else {}
        assert watch.post(chunk(moved(piece, error_s), **sent)).status_code == 200
    stored = Chunk.objects.count()
    watch.now += timedelta(seconds=2)
    watch.post(chunk(moved(piece, error_s), **{name: at + 2 for name, at in sent.items()}))
    assert Chunk.objects.count() == stored
    alert = Alert.objects.get()
    assert abs(alert.occurred_at - IMPACT) < timedelta(seconds=0.3)
    assert alert.priority_name == "urgent"
    assert "clock is wrong by" in page(ward)


@pytest.mark.parametrize("says_when_sent", [True, False])
def test_a_backlog_keeps_its_times_and_its_old_fall_is_to_be_checked_soon(watch, says_when_sent):
    watch.now += timedelta(hours=2)
    for piece in pieces(fall(), 250):
        watch.wait(1)
        watch.post(chunk(piece, **({"sent_at": watch.now.timestamp()} if says_when_sent else {})))
    alert = Alert.objects.get()
    assert abs(alert.occurred_at - IMPACT) < timedelta(seconds=0.3)
    assert alert.priority_name == "soon"


def test_a_slow_request_moves_nothing_and_a_clock_that_is_put_right_is_followed(watch):
    def shift_s_after(signal, error_s, on_the_way_s=0):
        (piece,) = watch.live(signal)
        sent_at = watch.now.timestamp() + error_s
        watch.now += timedelta(seconds=on_the_way_s)
        watch.post(chunk(moved(piece, error_s), sent_at=sent_at))
        return Stream.objects.get().shift_us / 1e6

    assert shift_s_after(fall(0, 1), -600) == 600
    assert shift_s_after(fall(1, 2), -600, on_the_way_s=45) == 600
    assert shift_s_after(fall(50, 51), 0) == 0
