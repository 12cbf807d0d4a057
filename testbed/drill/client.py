"""The site's API, as a receiver or a script uses it: asking again until it gets an answer."""

import http.client
import json
import time
from contextlib import closing
from itertools import cycle
from typing import Any

from testbed.processes import wait_until

_BOUNDARY = "drill-boundary"
FORM = f"multipart/form-data; boundary={_BOUNDARY}"


def upload_form(mac: str, log: bytes) -> bytes:
    part = f"--{_BOUNDARY}\r\nContent-Disposition: form-data; name="
    head = f'{part}"band"\r\n\r\n{mac}\r\n{part}"file"; filename="log.csv"\r\n\r\n'
    return head.encode() + log + f"\r\n--{_BOUNDARY}--\r\n".encode()


class Client:
    def __init__(self, ports: list[int], tokens: dict[str, Any], timeout_s: float = 60) -> None:
        self.tokens, self._ports, self.timeout_s = tokens, cycle(ports), timeout_s
        # Answers of 500. An outage should be a 503 or a 507.
        self.crashes: list[str] = []

    def begin(
        self, path: str, size: int | None, kind: str, token: str = "", method: str = "POST"
    ) -> Any:
        """A connection on which the headers have been sent. Without a size, it is a GET."""
        connection = http.client.HTTPConnection(
            "127.0.0.1", next(self._ports), timeout=self.timeout_s
        )
        connection.putrequest("GET" if size is None else method, f"/api/v1/{path}")
        connection.putheader("Authorization", f"Bearer {token or self.tokens['nurses'][0]}")
        connection.putheader("Content-Type", kind)
        connection.putheader("Content-Length", str(size or 0))
        connection.endheaders()
        return connection

    def once(
        self,
        path: str,
        body: bytes | None = None,
        kind: str = "application/json",
        token: str = "",
        method: str = "POST",
    ) -> tuple[int, bytes]:
        """Status 0 if no answer came."""
        try:
            connection = self.begin(path, None if body is None else len(body), kind, token, method)
            with closing(connection):
                connection.send(body or b"")
                answer = connection.getresponse()
                status, content = answer.status, answer.read()
        except (OSError, http.client.HTTPException):
            return 0, b""
        if status == 500:
            self.crashes.append(path)
        return status, content

    def insist(self, path: str, *request: Any, **options: Any) -> bytes:
        def answered() -> list[bytes]:
            status, content = self.once(path, *request, **options)
            if 400 <= status < 500:
                raise RuntimeError(f"{path} was refused with {status}: {content[:200]!r}")
            return [content] if 200 <= status < 300 else []

        return bytes(wait_until(answered, path, 120)[0])

    def get(self, path: str) -> Any:
        return json.loads(self.insist(path))

    def all(self, path: str) -> list[Any]:
        page = self.get(f"{path}{'&' if '?' in path else '?'}page_size=1000")
        assert page["next"] is None
        return list(page["results"])

    def upload(self, mac: str, log: bytes) -> str:
        answer = json.loads(self.insist("logs/", upload_form(mac, log), FORM))
        return str(answer["uploads"][0]["log"]["id"])

    def report_fall(self, mac: str) -> None:
        packet = {"band": mac, "heard_at": time.time(), "rssi": -60}
        packet["fall"] = {"number": 1, "age_s": 0}

        def is_accepted() -> bool:
            batch = json.dumps({"id": mac, "sent_at": time.time(), "packets": [packet]}).encode()
            return self.once("receiver/batches/", batch, token=self.tokens["receiver"])[0] == 200

        wait_until(is_accepted, "a batch to be accepted", 120)
