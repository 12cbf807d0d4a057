import time
from datetime import timedelta

import pytest
from django.utils import timezone


@pytest.fixture
def wait(monkeypatch):
    """`wait(seconds)` moves the site's clocks on."""
    ahead, unix_time, now = [0], time.time, timezone.now
    monkeypatch.setattr(time, "time", lambda: unix_time() + ahead[0])
    monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(seconds=ahead[0]))
    return lambda seconds: ahead.append(ahead.pop() + seconds)
