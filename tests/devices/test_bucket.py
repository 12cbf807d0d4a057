"""Band logs in a real S3-compatible store."""

import errno
import io
import random
import shutil

import pyarrow
import pytest
from botocore.stub import Stubber
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from carecenter.demo.signals import fall_log
from carecenter.settings._storage import _log_storage
from devices import _ranges, bucket
from devices.models import BandLog
from devices.packing import DamagedFile
from devices.storage import LogStorage, StorageUnavailable
from testbed.servers import ObjectStore
from tests.support import needs
from tests.support.logs import NOON
from tests.support.ward import work_on

pytestmark = pytest.mark.one_database

FALL = fall_log(NOON, seed=1)


@pytest.fixture(scope="module")
def server():
    needs(shutil.which("rclone"), "rclone")
    with ObjectStore() as server:
        yield server


@pytest.fixture
def use(server, settings, monkeypatch):
    """Point the site at the store by its variables, with these in place of the right ones."""

    def use(**variables):
        for name, value in (server.variables | variables).items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {"default": _log_storage()}

    return use


def test_a_log_in_a_bucket_is_analysed_downloaded_missed_and_mended(ward, server, use):
    use(CARECENTER_S3_PREFIX="/homes/oak/")
    log = ward.store(FALL)
    path = server.bucket / "homes/oak" / log.file.name
    assert pyarrow.input_stream(path, "zstd").read() == FALL
    assert ward.browser("nurse").get(reverse("log-file", args=[log.pk])).getvalue() == FALL
    default_storage.delete(log.file.name)
    assert "stored copy of this log is missing" in work_on(log).error
    assert (ward.upload(FALL).pk, work_on(log).falls.count()) == (log.pk, 1)
    assert default_storage.listdir(f"logs/{ward.facility.pk}") == ([], [log.file.name[-40:]])
    for _ in range(2):
        default_storage.delete(log.file.name)
    assert not default_storage.exists(log.file.name)


def test_a_large_file_goes_in_parts_and_no_file_replaces_another(server, use, monkeypatch):
    monkeypatch.setattr(bucket, "_PART_BYTES", 5 << 20)
    use()
    contents = [random.Random(0).randbytes(6 << 20), b"", b"short"]
    names = [default_storage.save("same", io.BytesIO(content)) for content in contents]
    assert [default_storage.open(name).read() for name in names] == contents
    default_storage.save_as_stored("empty.zst", ContentFile(b""))
    with pytest.raises(DamagedFile):
        default_storage.open("empty.zst")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"CARECENTER_S3_BUCKET": "another"}, "has no bucket"),
        ({"AWS_SECRET_ACCESS_KEY": "wrong"}, "refuses this site"),
        ({}, "does not answer"),
    ],
)
def test_an_outage_is_never_taken_for_a_missing_file(ward, server, use, fault, words):
    use(**fault)
    if not fault:
        server.kill()
    try:
        for attempt in (default_storage.open, default_storage.size, default_storage.delete):
            with pytest.raises(StorageUnavailable, match=words):
                attempt("logs/some.zst")
        form = {"band": ward.band.mac, "file": ContentFile(FALL, "log.csv")}
        answer = ward.api("nurse").post("/api/v1/logs/", form)
    finally:
        if not fault:
            server.start()
    assert (answer.status_code in (503, 507), words in answer.text) == (True, True)
    assert not BandLog.objects.exists()


def test_only_a_write_can_find_the_store_full(use):
    use()
    with Stubber(default_storage.connection.meta.client) as stub:
        stub.add_client_error("head_object", "404", http_status_code=404)
        stub.add_client_error("put_object", "QuotaExceeded", http_status_code=403)
        stub.add_client_error("get_object", "QuotaExceeded", http_status_code=403)
        with pytest.raises(OSError, match="is full") as full:
            default_storage.save("a", io.BytesIO(FALL))
        with pytest.raises(StorageUnavailable):
            default_storage.open("a.zst")
    assert full.value.errno == errno.ENOSPC


def test_a_folder_that_is_not_mounted_is_an_outage_too(tmp_path):
    with pytest.raises(StorageUnavailable):
        LogStorage(tmp_path / "files").open("a.zst")
    with pytest.raises(FileNotFoundError):
        LogStorage(tmp_path).open("a.zst")


@given(st.binary(max_size=200), st.lists(st.tuples(st.integers(0, 210), st.integers(0, 90))))
def test_any_part_of_a_remote_file_can_be_read_in_any_order(content, reads):
    def fetch(start, length):
        return content[start : start + length], len(content)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_ranges, "_FIRST_BYTES", 10)
        patch.setattr(_ranges, "_MOST_BYTES", 32)
        file = io.BufferedReader(_ranges.RangedFile(fetch), 8)
        for at, size in reads:
            file.seek(at)
            assert file.read(size) == content[at : at + size]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CARECENTER_S3_BUCKET", ""),
        ("CARECENTER_S3_BUCKET", "s3://band-logs"),
        ("CARECENTER_S3_ENDPOINT", "127.0.0.1:9000"),
        ("CARECENTER_S3_REGION", "eu west"),
        ("CARECENTER_S3_PREFIX", "../up"),
        ("AWS_SECRET_ACCESS_KEY", ""),
    ],
)
def test_a_wrong_setting_stops_the_start_and_is_named(use, name, value):
    with pytest.raises(SystemExit, match=name):
        use(**{name: value})
