"""A clock to move, and real HTTP and SMTP servers on loopback."""

import email
import email.policy
import json
import socket
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from escalation import chores, outbox
from escalation.models import Contact


class Clock:
    def __init__(self):
        self._now = datetime(2026, 3, 2, 14, tzinfo=UTC)

    def now(self):
        self._now += timedelta(microseconds=1)
        return self._now

    def advance(self, **length):
        self._now += timedelta(**length)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    return clock


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        name = self.path.split("/")[1]
        self.server.heard.append((name, body))
        self.server.meanwhile(name)
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(f"You sent {self.path}".encode())

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def log_message(self, *args):
        pass


class Hooks(ThreadingHTTPServer):
    status = 200

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.heard, self.meanwhile = [], lambda name: None

    def url(self, name, scheme="json"):
        return f"{scheme}://127.0.0.1:{self.server_port}/{name}/s3cret"

    def news(self):
        """Who has been told since this was last asked."""
        heard, self.heard = self.heard, []
        return sorted(name for name, _ in heard)


@pytest.fixture
def hooks():
    with Hooks() as server:
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def after(clock, hooks, monkeypatch):
    """`after(minutes=2)` runs a pass then, in the test's own thread, and gives who was told."""
    monkeypatch.setattr(chores, "_start_sends", lambda now: None)

    def after(**length):
        clock.advance(**length)
        chores.run()
        for contact in Contact.objects.all():
            outbox.send_due(contact.pk)
        return hooks.news()

    return after


class Mailbox:
    def __init__(self, port):
        self.url = f"mailto://127.0.0.1:{port}?from=care@example.org&to=nurse@example.org"
        self.mail, self.answer = [], "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mail.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return self.answer


@pytest.fixture
def mailbox():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Mailbox(port)
    server = Controller(box, hostname="127.0.0.1", port=port, server_hostname="localhost")
    server.start()
    yield box
    server.stop()
