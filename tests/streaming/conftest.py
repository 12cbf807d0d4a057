import pytest
from django.utils import timezone

from tests.streaming.watch import Watch


@pytest.fixture
def watch(ward, monkeypatch):
    """The site's clock is the watch's `now`."""
    watch = Watch(ward)
    monkeypatch.setattr(timezone, "now", lambda: watch.now)
    return watch
