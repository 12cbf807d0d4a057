"""Past a limit the refusal is early and names it. The limits are made small to reach them."""

import gzip
import io
import json

import pytest

from motion import MissingDetail
from motion.readers import _limits, _log
from motion.readers._containers import compressed
from tests.motion.readers.packed import (
    Pipe,
    assert_holds,
    csv_of,
    parquet_of,
    read,
    records_of,
    refusal,
    samples,
    tar_of,
    zip_of,
    zstd_of,
)

REPEATED = b"x,y,z\n" + b"0.012,0.598,0.803\n" * 120_000


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(_limits, "UNPACK_ALLOWANCE_BYTES", 100_000)
    monkeypatch.setattr(compressed, "_UNMEASURED_BYTES", 50_000)


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        zstd_of,
        lambda data: zip_of({"log.csv": data}),
        lambda data: zip_of({"log.csv": data}, streamed=True)[:-30],
        lambda data: zip_of({"log.gz": gzip.compress(data)}),
        lambda data: gzip.compress(tar_of({"log.csv": data})),
        lambda data: zip_of({"xl/workbook.xml": data}),
        lambda data: parquet_of({axis: [1.0] * 120_000 for axis in "xyz"}),
    ],
)
def test_one_row_again_and_again_is_refused(pack, small_allowance):
    assert "times its size" in refusal(pack(REPEATED), rate_hz=50)


def test_a_zip_that_understates_a_size_is_not_read_to_its_end():
    content = bytearray(zip_of({"log.csv": REPEATED}))
    content[content.rindex(b"PK\x01\x02") + 26] = 0
    assert "longer than it is said" in refusal(bytes(content), rate_hz=50)


def test_a_band_that_lies_still_is_within_the_ratio(small_allowance):
    rows = [(moment, 0, 0, 1) for moment, *_ in samples(5000)]
    assert_holds(read(gzip.compress(csv_of(rows))), rows)


def test_a_log_may_begin_with_a_long_sleep(small_allowance, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_UNPACK_RATIO", 100)
    awake = "".join(f"{x},{y},{z}\n" for _, x, y, z in samples(6000)).encode()
    log = read(gzip.compress(REPEATED + awake), rate_hz=50)
    assert len(log.signal.times_us) == 126_000


def test_the_size_is_limited_in_a_file_a_pipe_and_an_archive(monkeypatch):
    monkeypatch.setattr(_limits, "MAX_LOG_BYTES", 10_000)
    assert "larger than" in refusal(csv_of())
    assert "larger than" in refusal(Pipe(csv_of()))
    assert "unpacks to more than" in refusal(zip_of({"log.csv": csv_of()}))


def test_packing_within_packing_ends():
    content = csv_of()
    for _ in range(_limits.MAX_NESTING):
        content = gzip.compress(content)
    assert_holds(read(content))
    assert "packed over 5 times" in refusal(gzip.compress(content))


@pytest.mark.parametrize("pack", [zip_of, tar_of])
def test_the_files_of_an_archive_are_limited(pack, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_ARCHIVE_FILES", 3)
    assert "over 3 files" in refusal(pack({str(n): b"%d" % n for n in range(4)}))


def test_rows_are_limited(monkeypatch):
    monkeypatch.setattr(_log, "MAX_SAMPLES", 299)
    assert "over 299 rows" in refusal(csv_of())


def test_one_json_object_is_limited(monkeypatch):
    monkeypatch.setattr(_limits, "MAX_JSON_OBJECT_BYTES", 1000)
    assert "JSON Lines" in refusal(json.dumps({"samples": records_of() * 60}).encode())


def test_a_long_log_is_asked_for_its_rate_before_its_end(monkeypatch):
    monkeypatch.setattr(_log, "MAX_AT_ONCE", 1000)
    with pytest.raises(MissingDetail, match="rate"):
        read(source := io.BytesIO(REPEATED * 2))
    assert source.tell() < 2 * len(REPEATED)
