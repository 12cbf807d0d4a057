import pytest

from tests.whereabouts.home import Home


@pytest.fixture
def home(ward):
    return Home(ward)
