"""The stored form of a log, and what happens when it is lost or finds no room."""

import errno
import gzip
import io
import random
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import pyarrow
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import InMemoryStorage, default_storage
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from analytics import reading
from carecenter.demo.signals import fall_log
from devices import packing
from devices.models import BandLog
from devices.packing import DamagedFile, Unpacked, packed
from devices.storage import Compressing, DurableStorage
from tests.support.logs import NOON
from tests.support.ward import work_on

FALL = fall_log(NOON, seed=1)


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(packing, "_PIECE_BYTES", 10_000)


def pack(content):
    return b"".join(packed(io.BytesIO(content)))


def unpack(stored):
    return io.BufferedReader(Unpacked(io.BytesIO(stored)))


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.csv", content)
    return file.getvalue()


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def post(ward, *contents):
    files = [ContentFile(content, f"log{n}.csv") for n, content in enumerate(contents)]
    return ward.api("nurse").post("/api/v1/logs/", {"band": ward.band.mac, "file": files})


def full(*args, **options):
    raise OSError(errno.ENOSPC, "No space left on device")


UPLOADS = {
    "text": FALL,
    "empty": b"",
    "whole pieces": FALL[:20_000],
    "gzip": gzip.compress(FALL),
    "zip": zipped(FALL),
    "zstd": pyarrow.compress(FALL, "zstd", asbytes=True),
    "a stored file": pack(FALL),
}


@pytest.mark.parametrize("form", UPLOADS)
def test_an_upload_comes_back_as_it_came_from_the_site_and_from_plain_zstd(ward, form, settings):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    content = UPLOADS[form]
    post(ward, content)
    log = BandLog.objects.get()
    download = ward.browser("nurse").get(reverse("log-file", args=[log.pk]))
    assert (download.getvalue(), int(download["Content-Length"])) == (content, len(content))
    for _ in range(2):
        with log.file.open("rb") as file:
            assert (file.read(), file.size) == (content, len(content))
    assert pyarrow.input_stream(log.file.path, "zstd").read() == content
    assert Path(log.file.path).stat().st_size < (0.3 if form == "text" else 1) * len(content) + 200


def test_the_stored_form_of_the_first_release_can_be_read():
    stored = bytes.fromhex(
        "28b52ffd200841000074696d652c782c7928b52ffd20031900002c7a0a"
        "502a4d182800000011000000d42640160c000000f41e13fb0b00000000000000080000001c0000004b24050143434c31"
    )
    assert unpack(stored).read() == b"time,x,y,z\n"


def test_text_after_a_part_that_was_compressed_already_is_compressed_again():
    noise = random.Random(0).randbytes(30_000)
    assert len(pack(noise + 10 * FALL)) < 0.4 * 10 * len(FALL)


def test_a_source_that_gives_a_little_at_a_time_is_stored_whole():
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 999))

    assert unpack(b"".join(packed(Trickle(FALL)))).read() == FALL


@given(st.lists(st.tuples(st.integers(0, len(FALL) + 9), st.integers(0, 25_000)), max_size=5))
def test_any_part_can_be_read_in_any_order(reads):
    file = unpack(pack(FALL))
    for at, size in reads:
        file.seek(at - len(FALL), io.SEEK_END)
        part = FALL[at : at + size]
        assert (file.read(size), file.tell()) == (part, at + len(part))


def test_no_changed_byte_and_no_cut_gives_other_content(monkeypatch):
    monkeypatch.setattr(packing, "_PIECE_BYTES", 300)
    content = FALL[:1000]
    stored, harmless = pack(content), 0
    for at in range(len(stored)):
        with pytest.raises(DamagedFile):
            unpack(stored[:at])
        try:
            assert unpack(flipped(stored, at)).read() == content
            harmless += 1
        except DamagedFile:
            pass
    assert harmless < 20  # the skippable frame's head, and bits that zstd does not use


def test_another_backend_can_be_compressed():
    class Elsewhere(Compressing, InMemoryStorage):
        pass

    storage = Elsewhere()
    name = storage.save("a", io.BytesIO(FALL))
    assert (name, storage.size(name), storage.open(name).read()) == ("a.zst", len(FALL), FALL)


def test_a_log_that_was_stored_uncompressed_is_still_analysed(ward):
    log = ward.store(FALL)
    BandLog.objects.update(file=DurableStorage().save("logs/plain", ContentFile(FALL)))
    assert work_on(log).falls.count() == 1


LOSSES = {
    "missing": (Path.unlink, "missing"),
    "cut": (lambda path: path.write_bytes(path.read_bytes()[:-50]), "damaged"),
    "changed": (lambda path: path.write_bytes(flipped(path.read_bytes(), 15_000)), "damaged"),
    "swapped": (lambda path: path.write_bytes(pack(FALL[:50_000])), "damaged"),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_lost_file_is_named_and_uploading_it_again_mends_the_log(ward, loss):
    log, (lose, word) = ward.store(FALL), LOSSES[loss]
    lose(path := Path(log.file.path))
    assert (work_on(log).status, ward.days()) == ("failed", {})
    assert f"stored copy of this log is {word}. Upload the same file again" in log.error
    assert (ward.upload(FALL).pk, work_on(log).falls.count()) == (log.pk, 1)
    assert list(path.parent.iterdir()) == [Path(log.file.path)]


def test_downloading_a_missing_file_names_the_cause(ward):
    log = ward.store(FALL)
    default_storage.delete(log.file.name)
    page = ward.browser("nurse").get(reverse("log-file", args=[log.pk]), follow=True)
    for answer in (page, ward.api("nurse").get(f"/api/v1/logs/{log.pk}/file/")):
        assert "stored copy of this log is missing" in answer.text


def test_reading_breaks_off_before_any_damaged_byte(ward):
    log, got = ward.store(FALL), b""
    LOSSES["changed"][0](Path(log.file.path))
    with log.file.open("rb") as file, suppress(DamagedFile):
        while part := file.read(1000):
            got += part
    assert 0 < len(got) < len(FALL)
    assert FALL.startswith(got)


def test_damage_is_reported_even_if_the_reader_passes_over_it(ward):
    log = ward.store(FALL)
    LOSSES["changed"][0](Path(log.file.path))
    with (
        pytest.raises(reading.StoredFileLost),
        reading.stored_file(log) as file,
        pytest.raises(DamagedFile),
    ):
        file.read()


def test_a_disk_that_fills_while_files_come_in_keeps_those_before(ward, monkeypatch, settings):
    class Cramped(io.BytesIO):
        def write(self, data):
            return super().write(data) if self.tell() + len(data) <= len(FALL) else full()

    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: Cramped())
    answer = post(ward, FALL, 3 * FALL, FALL[:1000])
    assert answer.status_code == 507
    assert "log1.csv could not be stored (No space left on device), nor any" in answer.text
    assert BandLog.objects.get().name == "log0.csv"


def test_a_disk_too_full_for_the_analysis_is_named_and_waited_out(ward, monkeypatch):
    log = ward.store(FALL)
    monkeypatch.setattr("motion.readers._spool._MEMORY_BYTES", 0)
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "TemporaryFile", full)
        for _ in range(5):
            with pytest.raises(OSError, match="No space"):
                work_on(log)
    assert "disk is too full" in ward.browser("nurse").get(reverse("log", args=[log.pk])).text
    assert (work_on(log).status, log.attempts, log.error) == ("done", 1, "")
