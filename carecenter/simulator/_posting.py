"""A thread for each receiver. It posts each second, and at once on a fall or a call."""

import http.client
import json
import queue
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Sequence
from typing import Self

from carecenter.simulator._building import Building, Packet

_ROUTE = "/api/v1/receiver/batches/"
_TIMEOUT_S = 30
# None ends the thread.
_Outbox = queue.SimpleQueue[list[Packet] | None]


class Simulator:
    """Runs inside a `with` block. `address` is a host and port, and `tokens` follow the spots."""

    def __init__(self, address: str, tokens: Sequence[str], building: Building) -> None:
        # Of "batches" and "packets" accepted, "rejected" packets and "failed" attempts.
        self.tally: Counter[str] = Counter()
        self.waits_s: deque[float] = deque(maxlen=100_000)
        self._address, self._building = address, building
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._outboxes = [_Outbox() for _ in tokens]
        self._threads = [threading.Thread(target=self._listen, daemon=True)] + [
            threading.Thread(target=self._post_all, args=pair, daemon=True)
            for pair in zip(tokens, self._outboxes, strict=True)
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def signal(self, mac: str, kind: str) -> None:
        """`kind` is "fall" or "call"."""
        with self._lock:
            now_s = time.time()
            for receiver in self._building.signal(mac, kind, now_s):
                self._outboxes[receiver].put(self._building.heard_by(receiver, now_s, only=mac))

    def _listen(self) -> None:
        """By the clock, however slowly the site answers, so that a slow site gets no less load."""
        due, turn = time.monotonic(), 0
        while not self._stop.wait(due - time.monotonic()) or turn:
            with self._lock:
                now_s = time.time()
                if turn == 0:
                    self._building.advance(now_s)
                self._outboxes[turn].put(self._building.heard_by(turn, now_s))
            due = max(due + 1 / len(self._outboxes), time.monotonic() - 5)  # after a suspend
            turn = (turn + 1) % len(self._outboxes)
        for outbox in self._outboxes:
            outbox.put(None)

    def _post_all(self, token: str, outbox: _Outbox) -> None:
        connection = http.client.HTTPConnection(self._address, timeout=_TIMEOUT_S)
        while (packets := outbox.get()) is not None:
            key = uuid.uuid4().hex
            while not self._post(connection, token, key, packets):
                if self._stop.wait(1):
                    return
        connection.close()

    def _post(
        self, connection: http.client.HTTPConnection, token: str, key: str, packets: list[Packet]
    ) -> bool:
        """Whether it is done with, as it also is once the token has been revoked."""
        sent_s = time.time()
        body = json.dumps({"id": key, "sent_at": sent_s, "packets": packets})
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        try:
            connection.request("POST", _ROUTE, body.encode(), headers)
            response = connection.getresponse()
            status, answer = response.status, response.read()
        except (OSError, http.client.HTTPException):
            connection.close()
            status, answer = 0, b""
        with self._lock:
            if status != 200:
                self.tally["failed"] += 1
                return status == 401
            receipt = json.loads(answer)
            self.tally.update(batches=1, packets=receipt["accepted"])
            self.tally["rejected"] += len(receipt["rejected"])
            self.waits_s.append(time.time() - sent_s)
        return True
