import pytest

from tests.prompts.asking import Asking


@pytest.fixture
def phone(ward, monkeypatch):
    return Asking(ward, monkeypatch)
