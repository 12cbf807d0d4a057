"""Client sockets, and the limits on the time and memory that they may take."""

import errno
import json
import socket
import threading
import time
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from django.utils.translation import gettext as _

# A client may keep the server waiting this long. It earns a second back for each
# SLOWEST_BYTES_PER_S that it moves, so a slow transfer goes on and a trickle does not.
TIMEOUT_S = 60.0
SLOWEST_BYTES_PER_S = 500
# More threads than this, woken at once, spend seconds competing for the interpreter's lock.
MOST_CONNECTIONS = 500
MOST_BUFFERED_BYTES = 200_000_000
# A connection that buffers no more than this is never dropped to free memory.
PIECE_BYTES = 1 << 16
_RETRY_S = 30


class Connection(socket.socket):
    """A blocking socket that notes its deadline while it waits, for `Connections` to enforce."""

    def __init__(self, accepted: socket.socket, among: "Connections") -> None:
        super().__init__(accepted.family, accepted.type, accepted.proto, accepted.detach())
        self.deadline: float | None = None
        self.buffered_bytes = 0
        self.dropped_with: HTTPStatus | None = None
        self._among, self._allowance_s, self._is_sending = among, TIMEOUT_S, False
        self._closing = threading.Lock()
        # Else the kernel queues megabytes for each client that has stopped reading.
        with suppress(OSError, AttributeError):
            self.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 2 * PIECE_BYTES)

    def expect_request(self) -> None:
        self.buffered_bytes, self._allowance_s = 0, TIMEOUT_S

    def set_buffered(self, size: int) -> None:
        self.buffered_bytes = size
        if size > PIECE_BYTES:
            self._among.free_memory()

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        """Once dropped, it reads as if the client had closed its end."""
        if self.dropped_with:
            return b""
        data = b""
        self._begin_wait(is_sending=False)
        try:
            self.set_buffered(self.buffered_bytes)
            data = b"" if self.dropped_with else super().recv(size, flags)
        finally:
            self._end_wait(len(data))
        self.buffered_bytes += len(data)
        return data

    def send(self, data: Any, flags: int = 0, /) -> int:
        sent = 0
        self._begin_wait(is_sending=True)
        try:
            sent = super().send(data, flags | (socket.MSG_DONTWAIT if self.dropped_with else 0))
        except (BlockingIOError, TimeoutError):
            self.buffered_bytes = 0
            raise BrokenPipeError(errno.EPIPE, "The client has stopped reading") from None
        finally:
            self._end_wait(sent)
        return sent

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.send(rest[:PIECE_BYTES], flags) :]

    def wait_for(self, place: threading.Semaphore) -> bool:
        """Acquire it, unless the connection is dropped first."""
        self._begin_wait(is_sending=False)
        try:
            while not place.acquire(timeout=0.25):
                if self.dropped_with:
                    return False
            return True
        finally:
            self.deadline = None

    def drop(self, status: HTTPStatus) -> None:
        """From any thread: end the wait. A request that was arriving can still be answered."""
        self.dropped_with = self.dropped_with or status
        with self._closing, suppress(OSError):
            self.shutdown(socket.SHUT_RDWR if self._is_sending else socket.SHUT_RD)

    def refuse(self, status: HTTPStatus, *, as_json: bool) -> None:
        """The last answer on this connection."""
        problem = {
            HTTPStatus.BAD_REQUEST: _("The request's body broke off, or its chunks are malformed."),
            HTTPStatus.REQUEST_TIMEOUT: _("The request arrived too slowly. Send it again."),
            HTTPStatus.TOO_MANY_REQUESTS: _("Other transfers are under way. Try again shortly."),
            HTTPStatus.SERVICE_UNAVAILABLE: _("The server is too busy to wait. Send it again."),
        }[status]
        body = (json.dumps({"detail": problem}) if as_json else problem).encode()
        lines = [
            f"HTTP/1.1 {status.value} {status.phrase}",
            "Connection: close",
            f"Content-Type: {'application/json' if as_json else 'text/plain; charset=utf-8'}",
            f"Content-Length: {len(body)}",
            *([f"Retry-After: {_RETRY_S}"] if status == HTTPStatus.TOO_MANY_REQUESTS else []),
        ]
        self.buffered_bytes = 0
        with suppress(OSError):
            self.sendall("\r\n".join([*lines, "", ""]).encode() + body)

    def close(self) -> None:
        # Under the lock, so that `drop` cannot hit a descriptor that has been reused.
        with self._closing:
            super().close()

    def _begin_wait(self, *, is_sending: bool) -> None:
        self._is_sending = is_sending
        self.deadline = time.monotonic() + self._allowance_s

    def _end_wait(self, moved_bytes: int) -> None:
        left_s = (self.deadline or 0) - time.monotonic()
        self._allowance_s = min(TIMEOUT_S, left_s + moved_bytes / SLOWEST_BYTES_PER_S)
        self.deadline, self._is_sending = None, False


class Connections:
    """Those of one process. Short of room, it drops the one that is nearest its deadline."""

    def __init__(self) -> None:
        self.open: set[Connection] = set()

    def drop_overdue(self, ahead_s: float = 0) -> None:
        """With `ahead_s`, also those that are this close to their deadline."""
        limit = time.monotonic() + ahead_s
        for each in self.open.copy():
            if (deadline := each.deadline) and deadline < limit:
                each.drop(HTTPStatus.REQUEST_TIMEOUT)

    def drop_all(self) -> None:
        for each in self.open.copy():
            each.drop(HTTPStatus.SERVICE_UNAVAILABLE)

    def keep_to(self, most: int) -> None:
        if len(self.open) > most:
            kept = self._kept()
            for each in _slowest_first(kept)[: max(len(kept) - most, 0)]:
                each.drop(HTTPStatus.SERVICE_UNAVAILABLE)

    def free_memory(self) -> None:
        large = [each for each in self._kept() if each.buffered_bytes > PIECE_BYTES]
        excess = sum(each.buffered_bytes for each in large) - MOST_BUFFERED_BYTES
        for each in _slowest_first(large) if excess > 0 else ():
            excess -= each.buffered_bytes
            each.drop(HTTPStatus.SERVICE_UNAVAILABLE)
            if excess <= 0:
                return

    def _kept(self) -> list[Connection]:
        return [each for each in self.open.copy() if not each.dropped_with]


def _slowest_first(connections: list[Connection]) -> list[Connection]:
    """Only those that are waiting: one whose request is with Django has no deadline."""
    waiting = {each: deadline for each in connections if (deadline := each.deadline)}
    return sorted(waiting, key=waiting.__getitem__)
