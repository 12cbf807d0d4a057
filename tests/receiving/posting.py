"""A receiver that posts through the real view."""

import time
import uuid

from django.test import Client

from devices.models import Receiver
from devices.tokens import issue_token
from residents.models import Room

ROUTE = "/api/v1/receiver/batches/"
MAC = "02:00:00:00:00:01"


class Box:
    def __init__(self, ward, name="Hall", slow_s=0):
        self.room = ward.add(Room, name=name)
        self.receiver = ward.add(Receiver, name=f"Box in {name}", room=self.room)
        self.token, self.slow_s = issue_token(self.receiver), slow_s
        self.client = Client(True, headers={"Authorization": f"Bearer {self.token}"})

    def clock(self):
        return time.time() - self.slow_s

    def packet(self, ago_s=0, **fields):
        return {"band": MAC, "heard_at": self.clock() - ago_s, "rssi": -60, **fields}

    def send(self, body):
        return self.client.post(ROUTE, body, content_type="application/json")

    def post(self, *packets, key=None):
        body = {"id": key or uuid.uuid4().hex, "sent_at": self.clock(), "packets": packets}
        answer = self.send(body)
        assert answer.status_code == 200, answer.text
        return answer.json()


def event(number=1, age_s=0):
    return {"number": number, "age_s": age_s}
