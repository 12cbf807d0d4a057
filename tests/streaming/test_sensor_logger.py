import numpy as np
import pytest
from django.urls import reverse

from alerts.models import Alert
from motion.falls import examine, get_detector
from streaming.models import Stream
from streaming.window import window_of
from tests.streaming.watch import G, alert_times_us, fall, readings

WRIST = [f"{part}{axis}" for part in ("acceleration", "gravity") for axis in "XYZ"]
SIGNAL = (10, 26)


def gravity_at(times_us):
    angle = times_us % 10**9 / 1e7
    return np.stack([np.sin(angle), 0 * angle, np.cos(angle)])


def linear(piece):
    return readings("accelerometer", piece.times_us, G * (piece.xyz_g - gravity_at(piece.times_us)))


def gravity(piece, later_us=0):
    return readings("gravity", piece.times_us + later_us, G * gravity_at(piece.times_us + later_us))


def wrist(piece, one_g=1):
    down = gravity_at(piece.times_us)
    values = one_g * np.vstack([piece.xyz_g - down, down])
    return readings("wrist motion", piece.times_us, values, WRIST)


def raw(name, scale):
    return lambda piece: readings(name, piece.times_us, scale * piece.xyz_g)


def on_a_table(piece):
    times_us = piece.times_us + 3000
    return readings("totalacceleration", times_us, G * gravity_at(0 * times_us))


def stored(ward):
    return window_of(ward.band, *map(int, fall().times_us[[0, -1]])).signal


DEVICES = {
    "apple watch": (wrist, 1),
    "watch in standard units": (lambda piece: wrist(piece, -G), -1),
    "watch beside its phone": (lambda piece: on_a_table(piece) + wrist(piece), 1),
    "iphone": (lambda piece: linear(piece) + gravity(piece), 1),
    "android, gravity stamped apart": (lambda piece: gravity(piece, 7000) + linear(piece), 1),
    "android total": (lambda piece: linear(piece) + raw("totalacceleration", G)(piece), 1),
    "android uncalibrated": (raw("accelerometeruncalibrated", G), 1),
    "ios uncalibrated": (lambda p: linear(p) + raw("accelerometeruncalibrated", -1)(p), -1),
}


@pytest.mark.parametrize(("payload", "sign"), DEVICES.values(), ids=DEVICES)
def test_each_device_gives_the_total_acceleration_and_the_same_fall(ward, watch, payload, sign):
    signal = fall(*SIGNAL)
    for piece in watch.live(signal, 100):
        assert watch.push(payload(piece)).status_code == 200
    (whole,) = examine(signal, get_detector())
    assert alert_times_us() == [whole.impact_us]
    assert Alert.objects.get().evidence.score == pytest.approx(whole.fall.score, abs=0.01)
    kept = stored(ward)
    assert kept.xyz_g[:, -799:] == pytest.approx(sign * signal.xyz_g[:, 1:], abs=3e-4)


def test_the_unit_of_an_uncalibrated_sensor_is_not_guessed_afresh_at_the_impact(ward, watch):
    for part in (fall(19, 19.96), fall(19.96, 20.04)):
        (piece,) = watch.live(part)
        watch.push(raw("accelerometeruncalibrated", 1)(piece))
    assert np.median(piece.magnitude_g) > 3.2
    assert stored(ward).xyz_g == pytest.approx(fall(19, 20.04).xyz_g)


@pytest.mark.parametrize("order", [(linear, gravity), (gravity, linear)])
def test_gravity_may_come_in_another_message(ward, watch, order):
    for piece in watch.live(fall(*SIGNAL), 100):
        assert [watch.push(half(piece)).status_code for half in order] == [200, 200]
    assert Alert.objects.count() == 1
    (log,) = watch.settle()
    assert (log.result.samples, log.falls.count()) == (800, 1)


def test_without_gravity_the_app_and_the_page_say_what_to_switch_on(ward, watch):
    answers = [watch.push(linear(piece)) for piece in watch.live(fall(*SIGNAL), 100)]
    assert [answer.status_code for answer in answers[:3]] == [200, 499, 499]
    page = ward.browser("administrator").get(reverse("band-stream", args=[ward.band.pk]))
    assert all("switch on Gravity" in each.text for each in (answers[-1], page))
    assert watch.settle() == []
    assert not Alert.objects.exists()


def test_a_phone_never_stands_in_for_its_watch(ward, watch):
    for piece in watch.live(fall(0, 6), 100):
        watch.push(on_a_table(piece))
    watch.push(wrist(fall(2, 4)))
    watch.push(wrist(fall(0, 2)))
    answers = [watch.push(on_a_table(piece)) for piece in watch.live(fall(6, 46), 500)]
    assert stored(ward).xyz_g == pytest.approx(fall(0, 4).xyz_g, abs=2e-4)
    assert [answer.status_code for answer in answers] == [200, 200, 200, 499]
    assert "wrist motion has stopped" in answers[-1].text

    new = ward.api("administrator").post(f"/api/v1/bands/{ward.band.pk}/token/")
    watch.use(new.json()["token"])
    assert watch.push(on_a_table(fall(45, 46))).json()["accepted"] == 50


def test_the_test_button_gets_200_but_a_recording_without_motion_is_refused(watch):
    battery = [{"name": "battery", "time": 1, "values": {"batteryLevel": 0.37}}]
    assert watch.push([{"name": "test"}]).status_code == 200
    watch.wait(20)
    assert watch.push(battery).status_code == 200
    watch.wait(20)
    assert "No acceleration is coming" in watch.push(battery).text
    assert watch.push([{"name": "test"}]).status_code == 200
    watch.push(wrist(fall(39, 40)))
    assert Stream.objects.get().band.status.battery_percent == 37


def test_bad_readings_do_not_lose_their_message(watch):
    good = wrist(fall(0, 1))
    bad = [
        7,
        {"name": []},
        {"name": "wrist motion"},
        good[0] | {"time": "soon"},
        good[0] | {"values": dict.fromkeys(WRIST, 0)},
        good[0] | {"values": dict.fromkeys(WRIST, 1e308)},
        good[0] | {"values": good[0]["values"] | {"accelerationX": float("nan")}},
    ]
    answer = watch.push([*bad, *good, {"name": "battery", "values": {"batteryLevel": -1}}]).json()
    assert (answer["accepted"], answer["rejected_count"]) == (50, len(bad))
    assert Stream.objects.get().battery_percent is None
    assert "sent no gravity" in watch.push(bad[4:5]).text
    assert "no “payload” list" in watch.post({"payload": 3}, "sensor-logger").text
