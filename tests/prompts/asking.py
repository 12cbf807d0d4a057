"""A resident who has opted in, with their phone, on a clock that the test moves."""

from datetime import timedelta

from django.test import Client
from django.utils import timezone

from alerts import triage
from alerts.models import Alert
from alerts.raising import attribute, open_alert
from prompts.phones import issue_link


def live_alert(ward, kind="fall", age_s=0, **fields):
    moment = timezone.now() - timedelta(seconds=age_s)
    fields = {"live_delay_s": age_s, "reason": "Simulated.", **fields}
    alert = Alert(facility=ward.facility, kind=kind, band=ward.band, occurred_at=moment, **fields)
    with ward.band.locked():
        attribute(alert)
        open_alert(alert)
    return alert


class Asking:
    def __init__(self, ward, monkeypatch):
        self.ward, self.now = ward, timezone.now()
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        self.secret = issue_link(ward.resident, ward.users["nurse"])
        self.client = Client(True, headers={"Authorization": f"Bearer {self.secret}"})

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    def look(self):
        return self.client.get("/api/v1/prompt/").json()

    def fall(self, **fields):
        self.look()
        return live_alert(self.ward, **fields)

    def post(self, body):
        return self.client.post("/api/v1/prompt/answer/", body, "application/json")

    def tap(self, answer, alert=None):
        response = self.post({"answer": answer, "question": alert and alert.prompt.pk})
        assert response.status_code == 200, response.content
        if alert:
            alert.refresh_from_db()
        return response.json()

    def queue(self):
        return [(each.kind, each.priority_name) for each in triage.queue_of(self.ward.facility)]
