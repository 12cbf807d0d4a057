"""One kept-alive connection to the site. It follows no redirect and uses no proxy."""

import json
import math
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import SplitResult

from rockbox import __version__
from rockbox._batch import Batch
from rockbox._clock import Clock
from rockbox._notices import describe

_ROUTE = "/api/v1/receiver/batches/"
_TIMEOUT_S = 5.0
# A router forgets an idle connection without a word, and a fall would wait out the time-out.
_IDLE_S = 10.0
_MOST_ANSWER_BYTES = 1_000_000
_ADVICE = {
    401: "The token is unknown or revoked: issue a new one on the site.",
    404: "Check --url.",
    413: "Let the proxy in front of the site pass bodies of 1 MB.",
    429: "Exempt receivers from the rate limit of the proxy in front of the site.",
}
# For a 429 that names no time, and the longest that one is granted.
_USUAL_PAUSE_S, _LONGEST_PAUSE_S = 3, 60


@dataclass(frozen=True)
class Site:
    url: SplitResult
    token: str = field(repr=False)
    tls: ssl.SSLContext | None = None


class NotDelivered(Exception):
    def __init__(self, fault: str, pause_s: float = 0) -> None:
        super().__init__(fault)
        self.pause_s = pause_s  # above 0 only if we were asked to slow down


class Connection:
    """For one thread."""

    def __init__(self, site: Site, clock: Clock) -> None:
        self._clock = clock
        self._path = site.url.path.rstrip("/") + _ROUTE
        self._headers = {
            "Authorization": f"Bearer {site.token}",
            "Content-Type": "application/json",
            "Accept": "application/json",
            "User-Agent": f"rockbox/{__version__}",
        }
        self._http = (
            HTTPSConnection(site.url.netloc, timeout=_TIMEOUT_S, context=site.tls)
            if site.url.scheme == "https"
            else HTTPConnection(site.url.netloc, timeout=_TIMEOUT_S)
        )
        self._used_s = 0.0

    def post(self, batch: Batch) -> dict[int, str]:
        """Deliver a batch of this boot. Returns the site's reason for each packet it rejected."""
        if self._clock.uptime_s() - self._used_s > _IDLE_S:
            self.close()
        try:
            if self._http.sock:
                # The site may have closed its end since. A repeat does no harm.
                with suppress(ConnectionError, ssl.SSLError):
                    return self._exchange(batch)
            self.close()
            self._http.connect()
            return self._exchange(batch)
        except (OSError, HTTPException) as error:
            self.close()
            raise NotDelivered(describe(error)) from error

    def close(self) -> None:
        self._http.close()

    def _exchange(self, batch: Batch) -> dict[int, str]:
        # Read once connected: the site takes any delay after `sent_at` for an error of our clock.
        now_s, sent_at = self._clock.uptime_s(), self._clock.wall_time()
        packets = batch.shifted(sent_at - now_s).packets
        body = {"id": batch.id, "sent_at": round(sent_at, 3), "packets": packets}
        content = json.dumps(body, separators=(",", ":")).encode()
        self._http.request("POST", self._path, content, self._headers)
        with self._http.getresponse() as response:
            text = response.read(_MOST_ANSWER_BYTES)
            if not response.isclosed():
                self.close()
        self._used_s = self._clock.uptime_s()
        if response.status == 429:
            raise NotDelivered(_explain(429), _pause_s(response.getheader("Retry-After", "")))
        if response.status != 200:
            raise NotDelivered(_explain(response.status))
        try:
            site_time, rejected = _read_receipt(json.loads(text), len(packets))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            raise NotDelivered("The answer is not the site's. Is there a login portal?") from None
        self._clock.note_site_time(site_time, now_s)
        return rejected


def _read_receipt(answer: Any, packets: int) -> tuple[float, dict[int, str]]:
    if not isinstance(answer["accepted"], int) or not math.isfinite(answer["site_time"]):
        raise ValueError
    rejected = {int(item["index"]): str(item["error"]) for item in answer["rejected"]}
    return answer["site_time"], {i: why for i, why in rejected.items() if 0 <= i < packets}


def _pause_s(retry_after: str) -> float:
    try:
        return min(max(int(retry_after), 1), _LONGEST_PAUSE_S)
    except ValueError:
        return _USUAL_PAUSE_S


def _explain(status: int) -> str:
    if 300 <= status < 400:
        return f"HTTP {status}. A redirect is never followed: give --url the final address."
    return f"HTTP {status}. {_ADVICE.get(status, '')}".strip()
