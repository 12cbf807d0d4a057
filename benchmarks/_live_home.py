"""A simulated home for the live benchmark, and what its staff do meanwhile."""

import http.client
import json
import threading
from datetime import timedelta
from itertools import count
from typing import Any

from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone

from carecenter.demo.signals import RATE_HZ, fall_log
from devices import tokens
from devices.models import Band, Receiver, WearPeriod
from escalation.models import Contact, Step
from residents.access import Access
from residents.accounts import issue_token, set_roles
from residents.models import Facility, Role, Room, User, Wearer
from residents.schedule import default_hours, save_facility
from tests.support.hooks import Hooks

_ROOM_M, _ROOMS_IN_A_ROW = 6, 10
# One more than the workers take at a time, so that they are never idle.
_PENDING_LOGS = 3


class Home:
    def __init__(self, address: str, bands: int, receivers: int) -> None:
        self.address = address
        self.facility = Facility(name="Simulated home", time_zone="UTC")
        save_facility(self.facility, default_hours())
        self.nurse = User.objects.create_user(
            f"nurse-{self.facility.pk.hex}", name="Simulated nurse"
        )
        set_roles(self.nurse, self.facility, [Role.NURSE])
        self._token = issue_token(Access(self.nurse, self.facility, frozenset()), "benchmark")
        self.receivers = [self._receiver(number) for number in range(receivers)]
        self.tokens = [tokens.issue_token(each) for each in self.receivers]
        self.names = dict(self._resident(number) for number in range(bands))
        self.webhooks = Hooks()
        threading.Thread(target=self.webhooks.serve_forever, daemon=True).start()
        contact = self._add(Contact, name="Desk", secret_url=self.webhooks.url("desk"))
        self._add(Step, after_s=0).contacts.add(contact)

    def api(self, path: str, body: bytes | None = None, kind: str = "application/json") -> Any:
        connection = http.client.HTTPConnection(self.address, timeout=120)
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": kind}
        connection.request("POST" if body else "GET", f"/api/v1/{path}", body, headers)
        answer = connection.getresponse()
        text = answer.read()
        connection.close()
        if answer.status >= 300:
            raise RuntimeError(f"{path} answered {answer.status}: {text[:200]!r}")
        return json.loads(text)

    def close_alert(self, alert_id: str) -> None:
        self.api(f"alerts/{alert_id}/close/", b'{"outcome": "fall", "injury": "none"}')

    def keep_uploading(self, log: bytes, stop: threading.Event) -> None:
        """Each time for another band, since the site knows a repeat."""
        form = {"band": "B" * 17, "file": ContentFile(log, "day.csv")}
        body = bytearray(encode_multipart(BOUNDARY, form))
        at, macs = body.index(b"B" * 17), list(self.names)
        for number in count():
            while self._pending() >= _PENDING_LOGS and not stop.wait(0.5):
                pass
            if stop.is_set() or number == len(macs):
                return
            body[at : at + 17] = macs[number].encode()
            self.api("logs/", body, MULTIPART_CONTENT)  # type: ignore[arg-type]

    def _pending(self) -> int:
        return sum(self.api(f"logs/?status={each}")["count"] for each in ("waiting", "running"))

    def _add(self, model: Any, **fields: Any) -> Any:
        return model.objects.create(facility=self.facility, **fields)

    def _receiver(self, number: int) -> Receiver:
        y_m, x_m = (_ROOM_M * each for each in divmod(number, _ROOMS_IN_A_ROW))
        room = self._add(Room, name=f"Room {number}")
        return self._add(Receiver, name=f"RockBox {number}", room=room, x_m=x_m, y_m=y_m)

    def _resident(self, number: int) -> tuple[str, str]:
        wearer = self._add(Wearer, name=f"Simulated resident {number}")
        band = self._add(Band, mac="02:00:00:00:{:02X}:{:02X}".format(*divmod(number, 256)))
        self._add(WearPeriod, band=band, wearer=wearer, start=timezone.now() - timedelta(days=30))
        return band.mac, wearer.name


def band_day() -> bytes:
    """24 hours at 50 Hz from a week ago: the walk that a simulated fall begins with, repeated."""
    start = timezone.now().replace(microsecond=0) - timedelta(days=7)
    walk = [row.partition(",")[2] for row in fall_log(start, 0).decode().split()[1:501]]
    first_s = start.timestamp()
    rows = (f"{first_s + n / RATE_HZ:.3f},{walk[n % 500]}" for n in range(86_400 * RATE_HZ))
    return "\n".join(["time,x,y,z", *rows, ""]).encode()
