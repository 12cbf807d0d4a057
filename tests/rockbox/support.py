"""A clock that tests move, and servers on loopback that stand in for the site and the network."""

import json
import socket
import socketserver
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from rockbox._batch import Batch
from rockbox._clock import Clock
from rockbox._recording import format_line
from rockbox._site import Site
from tests.support import ROOT

BAND = "02:00:00:00:00:01"
TOKEN = "ccd_simulated"
NOW = 1_790_000_000.0
FALL = {"fall": {"number": 1, "age_s": 0}}
COUNT = {"count": {"movement": 12, "age_s": 5}}


class SetClock(Clock):
    def __init__(self, boot="first", uptime=100.0, wall=NOW):
        super().__init__()
        self.boot, self.uptime, self.wall = boot, uptime, wall

    def uptime_s(self):
        return self.uptime

    def wall_time(self):
        return self.wall

    def advance(self, seconds):
        self.uptime += seconds
        self.wall += seconds


def packet(heard_at=100.0, **parts):
    return {"band": BAND, "heard_at": heard_at, "rssi": -60, **parts}


def batch(*packets, boot="first"):
    return Batch.new(boot, list(packets) or [packet()])


@contextmanager
def serving(server):
    threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
    with server:
        yield server
        server.shutdown()


class PlaySite(ThreadingHTTPServer):
    """`answer(body)` gives a status, a body and headers, or None for the site's usual receipt."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.answer = lambda body: None
        self.time = NOW
        self.hangs_up = False
        self.requests, self.taken = [], []

    def handle_error(self, request, address):
        if not isinstance(sys.exception(), OSError):  # a client may hang up
            super().handle_error(request, address)

    def site(self):
        return Site(urlsplit(self.url), TOKEN)

    def fail(self, status=503, when=lambda body: True):
        self.answer = lambda body: (status, b"{}", {}) if when(body) else None

    def recover(self):
        self.answer = lambda body: None

    def ids(self):
        return [body["id"] for body in self.taken if body["packets"]]

    def packets(self):
        """With their times on the site's clock, as the real one works them out."""
        return [
            each | {"heard_at": each["heard_at"] + body["error_s"]}
            for body in list(self.taken)
            for each in body["packets"]
        ]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        site = self.server
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        site.requests.append((self.path, self.headers, self.client_address, body))
        if (answer := site.answer(body)) is None:
            site.taken.append(body | {"error_s": site.time - body["sent_at"]})
            answer = 200, receipt(site.time), {}
        status, content, headers = answer
        with suppress(OSError):
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)
        self.close_connection = site.hangs_up

    def log_message(self, *arguments):
        pass


def receipt(site_time=NOW, rejected=()):
    answer = {"accepted": 1, "rejected": rejected, "is_repeat": False, "site_time": site_time}
    return json.dumps(answer).encode()


class Network(socketserver.ThreadingTCPServer):
    """Passes bytes to a port and back. While down, it lets only counts in, and no answer out."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.port = port
        self.is_up = True


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.port)) as site:
            threading.Thread(target=self._answer, args=[site], daemon=True).start()
            while data := self.request.recv(65536):
                if not self.server.is_up and b'"packets"' in data and b'"count"' not in data:
                    break
                site.sendall(data)
            site.shutdown(socket.SHUT_RDWR)

    def _answer(self, site):
        with suppress(OSError):
            while data := site.recv(65536):
                if not self.server.is_up:
                    break
                self.request.sendall(data)
            self.request.shutdown(socket.SHUT_RDWR)


def write_recording(path, heard):
    path.write_text("".join(format_line(*each) for each in heard))
    return path


def command(folder, url, *more, token=TOKEN):
    (folder / "token").write_text(f"{token}\n")
    options = ["--url", url, "--token-file", folder / "token", "--spool", folder / "spool", *more]
    return [str(each) for each in options]


@contextmanager
def running(arguments, **settings):
    line = [sys.executable, "-m", "rockbox", *arguments]
    with subprocess.Popen(line, cwd=ROOT, stderr=subprocess.PIPE, text=True, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def soon(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
