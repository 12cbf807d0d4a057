"""Connections that stop part-way, as from phones that have lost their Wi-Fi."""

import socket
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import cycle, islice

BATCHES, UPLOADS = "/api/v1/receiver/batches/", "/api/v1/logs/"
LARGE_FILE = "/static/plotly.min.js"
FORM_START = b'--b\r\nContent-Disposition: form-data; name="file"; filename="log.csv"\r\n\r\n'
FORM = {"Content-Type": "multipart/form-data; boundary=b"}


def head(
    path: str, token: str = "", size: int | None = None, headers: dict[str, str] | None = None
) -> bytes:
    """The request line and headers. It is a POST if it has a size or other headers."""
    method = "GET" if size is None and not headers else "POST"
    fields = {"Host": "localhost", **(headers or {})}
    fields |= {"Authorization": f"Bearer {token}"} if token else {}
    fields |= {"Content-Length": str(size)} if size is not None else {}
    lines = [f"{method} {path} HTTP/1.1", *(f"{name}: {value}" for name, value in fields.items())]
    return "\r\n".join([*lines, "", ""]).encode()


def kinds(receiver_token: str = "", user_token: str = "") -> dict[str, bytes]:
    """All that each kind of client sends. `user_token` is that of someone who may upload."""
    chunked, expect = {"Transfer-Encoding": "chunked"}, {"Expect": "100-continue"}
    return {
        "silent": b"",
        "half the headers": head(BATCHES, receiver_token, 1000)[:50],
        "half a small body": head(BATCHES, receiver_token, 1000) + b"{",
        "half a small body, no token": head(BATCHES, "", 1000) + b"{",
        "half a large body": head(BATCHES, receiver_token, 9_000_000) + b"{",
        "half a large body, no token": head(BATCHES, "", 9_000_000) + b"{",
        "half a chunk": head(BATCHES, receiver_token, None, chunked) + b"ff\r\n{",
        "no body after 100 Continue": head(BATCHES, receiver_token, 1000, expect),
        "half a body that no view reads": head("/no-such-page/", "", 200_000) + b"x",
        "half a body that is too large": head("/api/v1/rooms/", user_token, 20_000_000) + b"{",
        "half an upload": head(UPLOADS, user_token, 10**9, FORM) + FORM_START,
        "half an upload, no token": head(UPLOADS, "", 20_000_000, FORM) + FORM_START,
        "never reads": head(LARGE_FILE),
        "never closes": b"GET /no-such-page/ HTTP/1.0\r\nHost: localhost\r\n\r\n",
    }


def connect(port: int, sent: bytes = b"", tls: ssl.SSLContext | None = None) -> socket.socket:
    """To this machine, with a small window, so that the kernel does not read in its place."""
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16_384)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.settimeout(30)
    connection.connect(("127.0.0.1", port))
    if tls:
        connection = tls.wrap_socket(connection, server_hostname="localhost")
    connection.sendall(sent)
    return connection


@contextmanager
def stalled(
    port: int, requests: list[bytes], count: int = 200, tls: ssl.SSLContext | None = None
) -> Iterator[list[socket.socket]]:
    """Holds `count` connections open, which send the `requests` in turn.

    The site drops them after a minute, so a longer run must open new ones.
    """
    with ExitStack() as held:
        yield [held.enter_context(connect(port, r, tls)) for r in islice(cycle(requests), count)]
