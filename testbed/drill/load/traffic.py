"""What goes on all the time: receivers, nurses' pages, and two falls a second."""

import http.client
import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count

from testbed.drill.client import Client

_FALLS_A_SECOND = 2


@dataclass(frozen=True)
class Fall:
    """Posted once, with no retry. `stored_s` is from when it was due until the answer came."""

    at_s: float
    stored_s: float
    status: int


@contextmanager
def repeating(period_s: float, acts: list[Callable[[int], object]]) -> Iterator[None]:
    """Each act on its own thread, with the number of its turn. They are spread over the period."""
    stop = threading.Event()

    def repeat(act: Callable[[int], object], first_s: float) -> None:
        for turn in count():
            if stop.wait(max(first_s + turn * period_s - time.monotonic(), 0)):
                return
            act(turn)

    with ThreadPoolExecutor(len(acts)) as threads:
        step_s, now_s = period_s / len(acts), time.monotonic()
        running = [threads.submit(repeat, act, now_s + n * step_s) for n, act in enumerate(acts)]
        try:
            yield
        finally:
            stop.set()
    for each in running:
        each.result()


class Traffic(ExitStack):
    def __init__(self, client: Client, port: int) -> None:
        super().__init__()
        self.falls: list[Fall] = []
        self._client, self._port, self._macs = client, port, client.tokens["macs"]

    def start(self) -> None:
        tokens = self._client.tokens
        # A fall does not wait for the one before it, so a stall delays as many as it would.
        senders = self.enter_context(ThreadPoolExecutor(64))

        def send_fall(turn: int) -> None:
            senders.submit(self._fall, turn, time.monotonic())

        receivers = [partial(self._sightings, n) for n in range(len(tokens["receivers"]))]
        self.enter_context(repeating(1, receivers))
        self.enter_context(repeating(0.5, [partial(self._bell, s) for s in tokens["sessions"]]))
        self.enter_context(repeating(2, [self._close_alerts]))
        self.enter_context(repeating(1 / _FALLS_A_SECOND, [send_fall]))

    def _fall(self, turn: int, due_s: float) -> None:
        laps, place = divmod(turn, len(self._macs))
        packet = self._packet(self._macs[place]) | {"fall": {"number": laps % 256, "age_s": 0}}
        status = self._post(place, f"fall {turn}", [packet])
        self.falls.append(Fall(due_s, time.monotonic() - due_s, status))

    def _sightings(self, receiver: int, turn: int) -> None:
        own = self._macs[receiver :: len(self._client.tokens["receivers"])]
        self._post(receiver, str(turn), [self._packet(mac) for mac in own])

    def _packet(self, mac: str) -> dict[str, object]:
        return {"band": mac, "heard_at": time.time(), "rssi": -60}

    def _post(self, receiver: int, key: str, packets: list[dict[str, object]]) -> int:
        tokens = self._client.tokens["receivers"]
        batch = json.dumps({"id": key, "sent_at": time.time(), "packets": packets}).encode()
        token = tokens[receiver % len(tokens)]
        return self._client.once("receiver/batches/", batch, token=token)[0]

    def _bell(self, cookie: str, turn: int) -> None:
        page = http.client.HTTPConnection("127.0.0.1", self._port, timeout=5)
        with closing(page), suppress(OSError, http.client.HTTPException):
            page.request("GET", "/alerts/bell/", headers={"Cookie": cookie})
            answer = page.getresponse()
            answer.read()
            if answer.status not in (200, 204):
                self._client.crashes.append(f"The bell ({answer.status})")

    def _close_alerts(self, turn: int) -> None:
        status, page = self._client.once("alerts/?kind=fall&state=open&page_size=10")
        # The latest stay open for a while, so that their messages go out.
        for alert in json.loads(page)["results"][4:] if status == 200 else []:
            self._client.once(f"alerts/{alert['id']}/close/", b'{"outcome": "false_alarm"}')
