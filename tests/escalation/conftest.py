"""A clock to move, and real HTTP and SMTP servers on loopback."""

import email
import email.policy
import socket
import threading
from datetime import UTC, datetime, timedelta

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from escalation import chores, outbox
from escalation.models import Contact
from tests.escalation.providers import Provider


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


@pytest.fixture
def provider(monkeypatch):
    with Provider() as server:
        server.take_every_request(monkeypatch)
        monkeypatch.setattr("apprise.URLBase.throttle", lambda *args, **kwargs: None)
        threading.Thread(target=server.serve_forever, args=[0.002], daemon=True).start()
        yield server
        server.shutdown()
