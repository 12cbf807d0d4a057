import os
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from carecenter.status import unstored
from tests.support import needs
from tests.support.hooks import Hooks
from tests.support.labelled import Spelled
from tests.support.site import running
from tests.support.ward import Ward

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PROPERTY_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = set()
    for item in items:
        is_bound = any(map(item.get_closest_marker, ("one_database", "stack")))
        function = item.nodeid.partition("[")[0]
        if {"db", "transactional_db"} & {*item.fixturenames} and not (is_bound or function in seen):
            item.add_marker("each_database")
        seen.add(function)


@pytest.fixture(autouse=True)
def no_marks_left():
    """They are kept outside the database, so its rollback does not remove them."""
    unstored._KEY = f"carecenter-tests:{os.getpid()}"  # parallel runs may share a broker
    yield
    for mark in unstored.pending():
        unstored.settle(mark)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Shared, since it is slow to start. The last test in test_stack.py stops it."""
    with running("demo", tmp_path_factory.mktemp("demo") / "home") as site:
        yield site


@pytest.fixture(scope="session")
def data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    needs(folder.is_dir(), "the public recordings in ../shared/data")
    return folder


@pytest.fixture
def ward(db):
    return Ward("home")


@pytest.fixture
def other_ward(db):
    return Ward("other")


@pytest.fixture
def spelled(monkeypatch):
    """The workers label a `spelled_log` as it is spelled."""
    monkeypatch.setattr("analytics.detectors.BandDetector.recogniser", recogniser := Spelled())
    return recogniser


@pytest.fixture
def hooks():
    with Hooks() as server:
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.shutdown()
