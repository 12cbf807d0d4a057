import json
import zipfile
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from motion import LogError
from tests.motion.readers.loggers import (
    ACTIVITY,
    ACTIVITY2,
    ACTIVITY3,
    START,
    START_S,
    activity_records,
    any_g,
    decoded,
    gt3x,
    record,
    twelve_bits,
)

XYZ_G = any_g(300, most_g=3.9)
RECORDS = activity_records(XYZ_G)
# 512 counts in a g, after the scale of another sensor.
PARAMETERS = record(21, START_S, bytes.fromhex("00003100 0000400c 00003700 0000400a"))


def test_a_real_file_has_gaps_where_the_device_slept(data):
    with zipfile.ZipFile(data / "exports" / "actigraph_testfile.gt3x") as archive:
        log = decoded({name: archive.read(name) for name in archive.namelist()})
    assert (log.times_s[0] + START_S, len(log.times_s)) == (1598436540, 17_640)  # 10:09:00
    assert np.diff(log.times_s).max() == pytest.approx(261 + 1 / 30)
    assert (log.xyz_g[:, [0, -1]].T * 256).tolist() == [[1, 6, -245], [-128, 5, -224]]
    assert (log.zone.utcoffset(None), log.range_g, log.warnings) == (timedelta(hours=2), 8, [])


def test_the_example_in_the_makers_description_is_read_as_it_says():
    payload = bytes.fromhex("00 60 08 EB D0 07 00 9E BF 00 70 08 EB F0")
    log = decoded(gt3x([record(ACTIVITY, START_S, payload)], Serial_Number="NEO1"))
    expected_g = [[0.023, 0.018, -0.947], [0.026, 0.021, -0.941], [0.023, 0.021, -0.941]]
    assert log.xyz_g.T.round(3).tolist() == expected_g


@pytest.mark.parametrize("rate_hz", [25, 30, 100])
@pytest.mark.parametrize("kind", [ACTIVITY, ACTIVITY2, ACTIVITY3])
def test_each_kind_of_record_gives_back_the_acceleration_whatever_rate_is_stated(kind, rate_hz):
    log = decoded(gt3x(activity_records(XYZ_G, rate_hz, kind=kind)))
    assert_allclose(log.xyz_g, XYZ_G, atol=1 / 512)
    assert_allclose(log.times_s, np.arange(300) / rate_hz, atol=1e-6)
    assert log.warnings == []


@pytest.mark.parametrize(
    ("first", "info", "scale"),
    [
        (PARAMETERS, {"Acceleration_Scale": "256.0"}, 512),
        (b"", {"Acceleration_Scale": "341,0"}, 341),
        (b"", {"Acceleration_Scale": "0", "Serial_Number": "CLE1"}, 341),
        (b"", {"Serial_Number": "TAS1"}, 256),
    ],
    ids=["parameters", "info", "older serial", "newer serial"],
)
def test_the_scale_comes_from_the_best_source_at_hand(first, info, scale):
    log = decoded(gt3x([first, *activity_records(XYZ_G, scale=scale)], **info))
    assert_allclose(log.xyz_g, XYZ_G, atol=1 / 512)


def calibration(**changes):
    facts = {"offsetX": 10, "offsetY": -20, "offsetZ": 5, "sensitivityXX": 25_000}
    facts |= {"sensitivityYY": 26_000, "sensitivityZZ": 24_000, "sensitivityXY": 500}
    facts |= {"sensitivityXZ": -300, "sensitivityYZ": 0} | changes
    by_rate = {f"{name}_30": value for name, value in facts.items()}
    return json.dumps({"isCalibrated": False, "calibrationMethod": 2, **by_rate}).encode()


def test_a_calibration_that_the_device_left_to_the_reader_is_applied_but_not_to_zeros():
    counts = np.array([[260, 0], [-280, 0], [245, 0]])
    members = gt3x(activity_records(counts, scale=1)) | {"calibration.json": calibration()}
    # As the maker's own reader gives them.
    assert_allclose(decoded(members).xyz_g.T, [[1.03205, -1.01961, 1.01215], [0, 0, 0]], atol=1e-5)


@pytest.mark.parametrize(
    "content",
    [b"{", b"[]", b"[" * 9000, calibration(sensitivityXX=0), calibration(offsetX=float("nan"))],
    ids=["cut off", "list", "deep", "zero", "nan"],
)
def test_a_calibration_that_cannot_be_read_gives_way_to_the_nominal_scale(content):
    log = decoded(gt3x(RECORDS) | {"calibration.json": content})
    assert_allclose(log.xyz_g, XYZ_G, atol=1 / 512)
    assert "nominal scale" in log.warnings[0]


def test_sleep_is_a_gap_and_other_records_and_padding_are_no_damage():
    asleep = [record(3, START_S + 10, b"\x08"), bytes(7), record(2, START_S + 60, b"\x1e\x0f")]
    awake = activity_records(XYZ_G, start=START + timedelta(seconds=100))
    usb = record(ACTIVITY2, START_S + 110, b"\x5a")
    log = decoded(gt3x([*RECORDS, *asleep, *awake, usb, bytes(500)]))
    assert_allclose(log.times_s, np.r_[0:300, 3000:3300] / 30, atol=1e-6)
    assert log.warnings == []


def test_a_short_last_second_is_not_stretched():
    times_s = decoded(gt3x(activity_records(XYZ_G[:, :280]))).times_s
    assert_allclose(times_s, np.arange(280) / 30, atol=1e-6)


def test_samples_that_look_like_a_record_stay_samples():
    inner = record(ACTIVITY2, START_S + 500, b"\1" * 12)
    log = decoded(gt3x([*RECORDS, record(ACTIVITY2, START_S + 10, (2 * inner).ljust(180, b"\1"))]))
    assert_allclose(log.times_s, np.arange(330) / 30, atol=1e-6)


def test_garbage_that_passes_the_checksum_does_not_swallow_the_records_after_it():
    swallowing = record(5, START_S, b"".join(RECORDS[3:8]) + RECORDS[8][:50])
    garbage = bytearray(swallowing[:8])
    garbage[2] ^= swallowing[-1] ^ RECORDS[8][50]
    log = decoded(gt3x([*RECORDS[:3], garbage, *RECORDS[3:]]))
    assert_allclose(log.xyz_g, XYZ_G, atol=1 / 512)


def test_a_log_that_has_lost_its_info_is_read_from_its_records_alone():
    log = decoded({"log.bin": b"".join([PARAMETERS, *activity_records(XYZ_G, 50, scale=512)])})
    assert_allclose(log.xyz_g, XYZ_G, atol=1 / 1024)
    assert_allclose(log.times_s, np.arange(300) / 50, atol=1e-6)
    assert "does not give its time zone" in log.warnings[0]


def test_a_log_that_has_lost_its_info_takes_the_offset_that_was_logged_at_its_start():
    metadata = record(6, START_S, b'{"MetadataType":"LocalTimeLog","UtcOffset":"-03:30:00"}')
    log = decoded({"log.bin": b"".join([metadata, PARAMETERS, *RECORDS])})
    assert (log.zone.utcoffset(None), log.warnings) == (timedelta(hours=-3.5), [])


@pytest.mark.parametrize("samples", [299, 300])
def test_the_early_layout_is_read_across_chunks(samples, monkeypatch):
    monkeypatch.setattr("motion.readers._binary.actigraph._EARLY_CHUNK_BYTES", 90)
    counts = (XYZ_G[[1, 0, 2], :samples] * 341).round().astype(int)
    info = gt3x([], Start_Date=639080496000000000)["info.txt"]
    log = decoded({"info.txt": info, "activity.bin": twelve_bits(counts)})
    assert_allclose(log.xyz_g, XYZ_G[:, :samples], atol=1 / 682)
    assert (log.start, log.rate_hz) == (START, 30)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        (gt3x([record(9, START_S, bytes(12))]), "counts for each epoch, not acceleration"),
        ({"info.txt": b""}, "neither log.bin nor activity.bin"),
    ],
)
def test_a_file_without_acceleration_is_refused_with_the_cause(members, cause):
    with pytest.raises(LogError, match=cause):
        decoded(members)
