"""The real program, as a process, against the real server."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from alerts.models import Alert
from devices.models import Receiver
from devices.tokens import issue_token
from receiving.models import Batch
from rockbox._store import Store
from rockbox.reading import Count, Event, Reading
from rockbox.rockband import encode
from tests.rockbox.support import BAND, Network, command, running, serving, soon, write_recording
from tests.support.ward import Ward


@pytest.fixture
def home(transactional_db):
    return Ward("home")


@pytest.fixture
def network(live_server):
    with serving(Network(live_server.thread.port)) as server:
        yield server


@pytest.fixture
def start(home, network, tmp_path):
    tokens = {}

    def start(name, heard):
        folder = tmp_path / name
        if name not in tokens:
            folder.mkdir()
            tokens[name] = issue_token(home.add(Receiver, name=name, room=home.room))
        recording = write_recording(folder / "heard", heard)
        more = ["--replay", recording]
        return running(command(folder, network.url, *more, token=tokens[name]))

    return start


def test_a_fall_and_a_call_that_two_receivers_hear_become_one_alert_each(home, start):
    reading = Reading(80, Count(12, 30), Event(3, 1), Event(7, 0))
    heard = [(tenth / 10, encode(BAND, -60, reading)) for tenth in range(3)]
    with start("Hall", heard) as hall, start("Lounge", heard) as lounge:
        assert (hall.wait(60), lounge.wait(60)) == (0, 0)
        said = hall.stderr.read()
    assert sorted(Alert.objects.values_list("kind", "wearer", "priority")) == [
        (kind, home.resident.pk, Alert.Priority.URGENT) for kind in ("call", "fall")
    ]
    assert "WARNING" not in said
    assert BAND not in said


def spooled(folder, name):
    """Each id with its number of packets. Read from a copy, since the program holds the file."""
    with tempfile.TemporaryDirectory() as copy:
        for path in folder.glob(f"{name}.*"):
            shutil.copy(path, copy)
        with closing(Store(Path(copy, f"{name}.sqlite3"))) as store:
            sizes = {}
            while batch := store.first(skip=sizes):
                sizes[batch.id] = len(batch.packets)
            return sizes


def test_after_an_outage_and_a_kill_the_spool_arrives_in_order_and_once(network, start, tmp_path):
    def band(number, **parts):
        return encode(f"02:00:00:00:00:{number:02}", -60, Reading(**parts))

    spool, fall = tmp_path / "Hall/spool", band(1, fall=Event(1, 0))
    heard = [(0, band(2, count=Count(12, 0))), (1.5, band(3)), (2.5, band(4)), (2.6, fall)]
    network.is_up = False
    with start("Hall", heard) as process:
        soon(Batch.objects.exists)  # the site has the count, but the program does not know
        soon(lambda: spooled(spool, "urgent"))
        soon(lambda: sum(spooled(spool, "routine").values()) == 3)
        process.kill()
    (first, *later), [urgent] = spooled(spool, "routine"), spooled(spool, "urgent")
    assert not Alert.objects.exists()

    network.is_up = True
    with start("Hall", []) as process:
        assert process.wait(60) == 0
    stored = Batch.objects.order_by("id")
    assert [batch.key for batch in stored] == [first, urgent, *later]
    addresses = sorted(reading[0] for batch in stored for reading in batch.readings)
    assert addresses == sorted(each.address for _, each in heard)
    assert Alert.objects.get().kind == Alert.Kind.FALL
    assert spooled(spool, "routine") == spooled(spool, "urgent") == {}
