"""A resident with a band that streams and flags, and a phone, on one clock that the test moves."""

from datetime import timedelta

from django.utils import timezone

from alerts.models import Alert
from carecenter.demo.signals import fall_log
from prompts.phones import issue_link
from tests.receiving.posting import Box, event
from tests.streaming.watch import IMPACT, START, Watch, chunk, fall


class Scene(Watch):
    def __init__(self, ward, monkeypatch):
        super().__init__(ward)
        self.ward = ward
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        monkeypatch.setattr(Box, "clock", lambda box: self.now.timestamp())
        self.hall, self.garden = Box(ward, "Hall"), Box(ward, "Garden")
        secret = issue_link(ward.resident, ward.users["nurse"])
        self.phone = type(self.client)(True, headers={"Authorization": f"Bearer {secret}"})

    def at(self, **since_impact):
        self.now = IMPACT + timedelta(**since_impact)

    def flag(self, box=None, kind="fall", number=1, after_s=0, **packet):
        """An event of `after_s` after the impact, which the receiver heard at once."""
        box, ago_s = box or self.hall, (self.now - IMPACT).total_seconds() - after_s
        box.post(box.packet(ago_s, **{kind: event(number)}, **packet))

    def send(self, first_s=10, last_s=60, **how):
        assert self.post(chunk(fall(first_s, last_s, **how))).status_code == 200
        self.wait(0)

    def upload(self, **how):
        self.ward.upload(fall_log(START, seed=1, **how))

    def look(self):
        return self.phone.get("/api/v1/prompt/").json()

    def tap(self, answer):
        body = {"answer": answer, "question": self.look()["question"]}
        response = self.phone.post("/api/v1/prompt/answer/", body, "application/json")
        assert response.status_code == 200, response.text

    def outcome(self):
        alert = Alert.objects.get()
        return alert.state, alert.priority_name
