"""A simulated watch, and what it posts."""

import json
from datetime import timedelta
from functools import cache
from itertools import pairwise

import numpy as np
from django.test import Client

from alerts.models import Alert
from carecenter.demo.signals import FALL_AT_S, fall_log
from devices.models import PENDING, BandLog
from devices.tokens import issue_token
from motion import Acceleration
from motion._signals import from_unix_us, to_unix_us
from streaming import chores
from tests.support.logs import NOON, signal_of
from tests.support.ward import work_on

G = 9.80665
START = NOON + timedelta(minutes=1)
IMPACT = START + timedelta(seconds=FALL_AT_S)


@cache
def fall(first_s=0, last_s=60, start=START, **how):
    """Part of a minute with a fall at 20 s."""
    signal = signal_of(fall_log(start, seed=1, **how))
    return signal.part(slice(round(50 * first_s), round(50 * last_s)))


def moved(signal, seconds):
    return Acceleration(signal.times_us + round(seconds * 1e6), signal.xyz_g)


def pieces(signal, samples=50):
    cuts = range(0, len(signal.times_us) + samples, samples)
    return [signal.part(slice(a, b)) for a, b in pairwise(cuts)]


def chunk(signal, **fields):
    offsets_ms = (signal.times_us - signal.times_us[0]) / 1000
    samples = np.vstack([offsets_ms, signal.xyz_g]).T.tolist()
    return {"start": signal.times_us[0] / 1e6, "samples": samples} | fields


def readings(name, times_us, values, fields="xyz"):
    return [
        {"name": name, "time": 1000 * time, "values": dict(zip(fields, each, strict=True))}
        for time, each in zip(times_us.tolist(), values.T.tolist(), strict=True)
    ]


def alert_times_us():
    return sorted(map(to_unix_us, Alert.objects.values_list("occurred_at", flat=True)))


class Watch:
    def __init__(self, ward):
        self.now = START
        self.use(issue_token(ward.band))

    def use(self, token):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def post(self, body, route="chunks"):
        body = body if isinstance(body, bytes) else json.dumps(body)
        return self.client.post(f"/api/v1/band/{route}/", body, "application/json")

    def push(self, payload):
        message = {"messageId": 0, "sessionId": "s", "deviceId": "d", "payload": payload}
        return self.post(message, "sensor-logger")

    def live(self, signal, samples=50):
        """Each piece as its last sample is taken."""
        for piece in pieces(signal, samples):
            self.now = from_unix_us(int(piece.times_us[-1]))
            yield piece

    def stream(self, signal, samples=50):
        for piece in self.live(signal, samples):
            assert self.post(chunk(piece)).status_code == 200

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)
        chores.judge_overdue()
        chores.roll_settled()

    def settle(self):
        """Until its chunks are in logs, and those are analysed."""
        self.wait(61)
        return [work_on(log) for log in BandLog.objects.filter(status__in=PENDING)]
