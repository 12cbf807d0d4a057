import socket
import sys
import traceback

import pytest
from celery import Celery
from django.core.signals import got_request_exception

from tests.support import ROOT


@pytest.fixture
def sealed(monkeypatch, settings):
    """No connection or look-up works, but to the addresses added to this set. A try fails the test.

    No task is queued and no email is sent. The database's driver does not use Python's sockets.
    """
    allowed, tried = set(), []
    connect, look_up = socket.socket.connect, socket.getaddrinfo

    def require(is_allowed, what):
        if not is_allowed:
            tried.append(what)
            raise OSError(f"The test may not reach {what}")

    def guarded_connect(self, address):
        require(address in allowed, address)
        return connect(self, address)

    def guarded_look_up(host, *more, **options):
        require(host in ("127.0.0.1", "localhost", settings.DATABASES["default"]["HOST"]), host)
        return look_up(host, *more, **options)

    monkeypatch.setattr(socket.socket, "connect", guarded_connect)
    monkeypatch.setattr(socket, "getaddrinfo", guarded_look_up)
    monkeypatch.setattr(Celery, "send_task", lambda *arguments, **options: None)
    settings.CARECENTER_API_REQUESTS_PER_MINUTE = 0
    yield allowed
    assert tried == []


@pytest.fixture
def crashes():
    """Each exception that a request left unhandled, with its last line of our own code."""
    found = []

    def note(request=None, **signal):
        error = sys.exception()
        frames = traceback.extract_tb(error.__traceback__)
        ours = [f for f in frames if f.filename.startswith(str(ROOT)) and "/." not in f.filename]
        place = (ours or frames)[-1]
        found.append(f"{type(error).__name__} at {place.filename}:{place.lineno}: {error!a:.150}")

    got_request_exception.connect(note)
    yield found
    got_request_exception.disconnect(note)
