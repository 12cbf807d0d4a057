"""Compressed files and archives, whole and damaged."""

import bz2
import gzip
import io
import json
import lzma
import random
import zipfile
from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motion import LogError, MissingDetail
from tests.motion.readers.packed import (
    ROWS,
    START,
    Pipe,
    assert_holds,
    columns_of,
    csv_of,
    json_lines,
    parquet_of,
    read,
    records_of,
    refusal,
    samples,
    sheet_of,
    tar_of,
    xlsx_of,
    zip_of,
    zstd_of,
)
from tests.support.logs import analyse, counts_csv

CSV = csv_of()
PACKERS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "gzip members": lambda data: gzip.compress(data[:777]) + gzip.compress(data[777:]) + bytes(9),
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd frames": lambda data: zstd_of(data[:777]) + zstd_of(data[777:]),
    "zip": lambda data: zip_of({"log": data}),
    "zip streamed": lambda data: zip_of({"log": data}, streamed=True),
    "zip stored": lambda data: zip_of({"log": data}, zipfile.ZIP_STORED),
    "zip stored streamed": lambda data: zip_of({"log": data}, zipfile.ZIP_STORED, streamed=True),
    "zip bzip2": lambda data: zip_of({"log": data}, zipfile.ZIP_BZIP2),
    "zip lzma": lambda data: zip_of({"log": data}, zipfile.ZIP_LZMA),
    "tar": lambda data: tar_of({"./logs/._log": b"\x00\x05\x16\x07", "./logs/log": data}),
}
WRITERS = {
    "csv": csv_of,
    "jsonl": lambda rows: json_lines(records_of(rows)),
    "json": lambda rows: json.dumps(records_of(rows), indent=1).encode(),
    "parquet": lambda rows: parquet_of(columns_of(rows)),
}


@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_log_reads_as_its_plain_form_even_from_a_pipe(packer):
    assert_holds(read(Pipe(PACKERS[packer](CSV))))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    writer=st.sampled_from(list(WRITERS)),
    packers=st.lists(st.sampled_from(list(PACKERS)), max_size=2),
    source=st.sampled_from([io.BytesIO, Pipe]),
    rows=st.builds(samples, st.integers(30, 200), st.integers(0, 99), st.sampled_from([10, 32])),
)
def test_a_signal_survives_any_format_in_any_packing(writer, packers, source, rows):
    content = WRITERS[writer](rows)
    for packer in packers:
        content = PACKERS[packer](content)
    assert_holds(read(source(content)), rows)


def test_a_workbook_may_be_packed_too():
    analysis = analyse(gzip.compress(tar_of({"log.xlsx": xlsx_of({"Log": sheet_of()})})))
    assert (analysis.samples, analysis.format) == (300, "Excel in tar in gzip")


@pytest.mark.parametrize(
    "packer", ["gzip", "xz", "tar", *(p for p in PACKERS if "zip " in p and "2" not in p)]
)
def test_a_cut_off_file_keeps_its_whole_rows(packer):
    content = PACKERS[packer](CSV)
    for short in range(3):  # one of these cuts a number in two
        log = read(content[: len(content) * 3 // 5 - 3 * short])
        assert 100 < len(log.signal.times_us) < 300
        assert_holds(log, ROWS[: len(log.signal.times_us)], warning="cut off")


def test_half_a_count_is_not_read_as_a_count():
    content = gzip.compress(counts_csv([10, 20, 120]), compresslevel=0)
    assert read(content[: content.rindex(b"120") + 2]).signal.movement_counts.tolist() == [10, 20]


def test_cut_off_zstd_keeps_its_whole_frames():
    rows = samples(2000)
    plain = csv_of(rows)
    log = read(zstd_of(plain[:70_000]) + zstd_of(plain[70_000:])[:-50])
    assert_holds(log, rows[: len(log.signal.times_us)], warning="cut off")


def test_a_bad_checksum_warns_and_keeps_every_row():
    content = bytearray(gzip.compress(CSV))
    content[-6] ^= 1
    assert_holds(read(bytes(content)), warning="checksum")
    content = bytearray(zip_of({"log.csv": CSV}))
    content[content.rindex(b"PK\x01\x02") + 16] ^= 1
    assert_holds(read(bytes(content)), warning="checksum")


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_zip_that_has_lost_its_list_is_read_from_its_headers(method):
    content = zip_of({"README": "Hello", "log.csv": CSV}, method, streamed=True)
    assert_holds(read(content[:-60]), warning="files at its end may be missing")


def test_the_log_is_found_among_what_else_an_archive_holds():
    files = {
        "export/": "",
        "export/README.txt": "Columns: time,x,y,z\n1,0,0,1\n2,0,0,1\n",
        "export/people.csv": "name,room\nAda,12\nBo,14\n",
        "export/settings.json": '{"rate": 50}',
        "export/scan": b"%PDF-1.7" + bytes(5000),
        "export/gyroscope.csv": csv_of(samples(seed=1)),
        "export/wrist.dat": CSV,
        "export/wrist copy.dat": CSV,
        "__MACOSX/export/._wrist.dat": b"\x00\x05\x16\x07" * 500,
    }
    assert_holds(read(zip_of(files)))


def test_an_unreadable_table_beside_the_log_is_named():
    files = {"a.csv": CSV, "b.csv": b"Bed,Ward\n" + b"window,east\n" * 300}
    assert_holds(read(zip_of(files)), warning="“b.csv”")


def test_a_summary_beside_the_log_is_not_a_second_log():
    files = {"log.csv": CSV, "means.csv": "mean x,mean y,mean z\n0,0.6,0.8\n0,0.6,0.8\n"}
    assert_holds(read(zip_of(files)), warning="“means.csv”")


def test_another_sensor_is_not_read_in_place_of_a_log_with_unknown_columns():
    files = {"gravity.csv": CSV, "wrist.csv": CSV.replace(b"x,y,z", b"p,q,r")}
    assert "“wrist.csv”" in refusal(zip_of(files))


def test_a_file_named_as_actigraph_names_its_own_need_not_be_one():
    assert_holds(read(zip_of({"log.bin": CSV})))


def test_a_cut_off_actigraph_file_keeps_its_whole_records(data):
    content = (data / "exports" / "actigraph_testfile.gt3x").read_bytes()
    whole, cut = read(content), read(content[:60_000])
    kept = len(cut.signal.times_us)
    assert kept > 10_000
    assert abs(cut.signal.xyz_g - whole.signal.xyz_g[:, :kept]).max() < 0.05
    assert "cut off" in " ".join(cut.warnings)


def test_a_log_in_an_archive_can_be_asked_for_its_columns():
    content = zip_of({"a.csv": CSV.replace(b"x,y,z", b"p,q,r"), "staff.txt": "Ada"})
    with pytest.raises(MissingDetail, match=r"a\.csv") as missing:
        read(content)
    assert missing.value.preview.names == ["time", "p", "q", "r"]
    assert_holds(read(content, columns={"time": "time", "x": "p", "y": "q", "z": "r"}))


@pytest.mark.parametrize("writer", WRITERS.values())
def test_parts_that_follow_each_other_are_one_recording(writer):
    parts = {"10": ROWS[200:], "8": ROWS[:100], "9": ROWS[100:200]}
    content = zip_of({f"part{name}": writer(rows) for name, rows in parts.items()})
    assert_holds(read(content), warning="3 parts")


@pytest.mark.parametrize("later_s", [0, 3, 60])
def test_logs_that_overlap_or_lie_apart_may_be_two_people_and_are_refused(later_s):
    other = samples(seed=1, start=START + timedelta(seconds=later_s))
    cause = refusal(zip_of({"ada.csv": CSV, "bo.csv": csv_of(other)}))
    assert "several logs" in cause
    assert "“ada.csv”, “bo.csv”" in cause


def _changed_zip(offset, value):
    content = bytearray(zip_of({"log.csv": CSV}))
    content[content.rindex(b"PK\x01\x02") + offset] = value
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (_changed_zip(8, 1), "password"),
        (_changed_zip(10, 9), "Deflate64"),
        (zip_of({}), "empty"),
        (gzip.compress(b""), "empty"),
        (b"\x50\x2a\x4d\x18" + bytes(4), "empty"),
        (gzip.compress(CSV)[:15], "cut off at its start"),
        (zip_of({"a.png": b"\x89PNG1", "b.pdf": b"%PDF-1"}), "holds no log, only “a.png”"),
        (zip_of({"word/document.xml": "<a/>"}), "Word document"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xff\xd8\xff\xe0", "picture"),
        (b"SQLite format 3\x00", ".agd"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"Rar!\x1a\x07\x00", "RAR"),
        (b"\n<!DOCTYPE html><html>", "web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_holds_no_log_is_named(content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    "title", ["MD Anderson trial", "PK study", "BZh", "PAR1 ward", "[Data]", '{"band": 7}', "BM"]
)
def test_a_title_is_not_taken_for_the_mark_of_a_format(title):
    assert_holds(read(title.encode() + b"\n" + CSV))


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        size = len(content) or 1
        at = rng.choice([rng.randrange(size), rng.randrange(80), size - rng.randrange(200)])
        new = rng.choice(
            [rng.randbytes(1), b"\xff" * 4, bytes(4), *(bytes([c]) for c in b'{}[]",\n')]
        )
        content[at : at + rng.choice([len(new), len(new), len(new), 0, 40, size])] = new
    return bytes(content)


def test_damage_gives_a_signal_or_a_cause_and_nothing_else():
    rng, read_whole = random.Random(6), 0
    plain = [writer(ROWS[:40]) for writer in WRITERS.values()]
    for _ in range(100):
        pack, content = rng.choice(list(PACKERS.values())), rng.choice(plain)
        damaged = mutated(pack(content), rng) if rng.random() < 0.5 else pack(mutated(content, rng))
        with suppress(LogError):
            read_whole += len(read(damaged).signal.times_us) == 40
    assert 0 < read_whole < 100
