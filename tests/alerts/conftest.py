import pytest

from tests.alerts.scene import Scene


@pytest.fixture
def scene(ward, monkeypatch):
    return Scene(ward, monkeypatch)
