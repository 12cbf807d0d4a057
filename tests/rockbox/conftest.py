import pytest

from rockbox import _clock, _notices
from tests.rockbox.support import PlaySite, SetClock, serving


@pytest.fixture(autouse=True)
def _a_machine_that_has_just_started(monkeypatch, tmp_path):
    monkeypatch.setattr(_notices, "_said_at", {})
    monkeypatch.setattr(_clock, "_SYNCHRONISED", tmp_path / "synchronized")
    # No test may reach this machine's own Bluetooth, or its service manager.
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")
    monkeypatch.delenv("NOTIFY_SOCKET", raising=False)


@pytest.fixture
def clock():
    return SetClock()


@pytest.fixture
def site():
    with serving(PlaySite()) as server:
        yield server
