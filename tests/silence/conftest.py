import logging

import pytest

from tests.silence.building import Building


@pytest.fixture
def home(ward, monkeypatch, caplog):
    yield Building(ward, monkeypatch)
    # The checks log a failure and go on, which must not pass for having nothing to say.
    assert [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR] == []
