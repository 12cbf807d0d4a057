from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from motion import LogError
from tests.motion.readers.loggers import (
    START,
    START_S,
    any_g,
    decoded,
    geneactiv,
    geneactiv_pages,
)

XYZ_G = any_g(1500, most_g=7.5)
PAGES = geneactiv_pages(XYZ_G)
STEP_S = 3.5 / 300
CUT_OFF = ["The file's end is cut off."]


def test_a_real_file_keeps_the_whole_samples_of_its_cut_off_page(data):
    log = decoded((data / "exports" / "GENEActiv_testfile.bin").read_bytes())
    assert_allclose(log.times_s + START_S - 1369908774.5, np.arange(5031) * STEP_S, atol=1e-5)
    ends_g = [[0.74052, 0.01407, -0.6439], [-0.57735, 0.3094, -0.85535]]
    assert_allclose(log.xyz_g[:, [0, -1]].T, ends_g, atol=1e-5)
    assert (log.zone.utcoffset(None), log.range_g) == (timedelta(hours=1), 8)
    assert log.warnings == CUT_OFF


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda content: content,
        lambda content: content.replace(b"\r\n", b"\n"),
        lambda content: content.replace(b"85.7", b"85,7"),
        lambda content: content.replace(b"85.7", b"85.7 Hz"),
        lambda content: content.replace(b"2026-03-02", b"2026-3-2"),
        lambda content: content.replace(b"FFE", b"ffe"),
        lambda content: content.rstrip(),
        lambda content: content + b"\r\n\0\0\0",
    ],
    ids=["plain", "LF", "comma", "Hz", "short dates", "lower case", "no last newline", "padded"],
)
def test_the_header_calibrates_the_values_however_the_file_is_spelt(rewrite):
    log = decoded(rewrite(geneactiv(PAGES)))
    assert_allclose(log.xyz_g, XYZ_G, atol=0.0021)
    assert_allclose(log.times_s, np.arange(1500) * STEP_S, atol=1e-5)
    assert log.warnings == []


def test_a_rate_that_is_no_whole_number_has_not_drifted_at_the_end_of_a_week():
    # At the stated 85.7 Hz, each of these stretches would end 0.1 s late.
    days = [geneactiv_pages(any_g(60_000), start=START + timedelta(days=day)) for day in (0, 7)]
    times_s = decoded(geneactiv(days[0] + days[1])).times_s
    expected_s = np.add.outer([0, 7 * 86_400], np.arange(60_000) * STEP_S).ravel()
    assert_allclose(times_s, expected_s, atol=1e-5, rtol=0)


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("GMT -05:00", -5), ("GMT +5:30", 5.5), ("GMT -03:30", -3.5), ("GMT +01", 1), ("GMT", 0)],
)
def test_the_header_gives_the_offset(zone, hours):
    assert decoded(geneactiv(PAGES, zone)).zone.utcoffset(None) == timedelta(hours=hours)


@pytest.mark.parametrize("zone", ["", "GMT +99:00"])
def test_without_an_offset_the_facility_zone_is_used_and_named(zone):
    log = decoded(geneactiv(PAGES, zone))
    assert log.zone is None
    assert "taken to be in UTC" in log.warnings[0]


@pytest.mark.parametrize(("lost", "samples"), [(3, 1499), (14, 1499), (15, 1498), (3700, 1200)])
def test_a_cut_off_page_keeps_its_whole_samples(lost, samples):
    log = decoded(geneactiv(PAGES)[:-lost])
    assert_allclose(log.xyz_g, XYZ_G[:, :samples], atol=0.0021)
    assert log.warnings == CUT_OFF


def test_a_cut_between_pages_is_told_by_the_count_in_the_header():
    assert decoded(geneactiv(PAGES, count=6)).warnings == CUT_OFF


@pytest.mark.parametrize("page", [0, 2, 4])
@pytest.mark.parametrize(
    ("sound", "flawed"),
    [
        (b"FFE", b"FE"),
        (b"FFE", b"FFFE"),
        (b"-03-", b"-13-"),
        (b":85.7", b":0"),
        (b"Recorded", b"Rec?rded"),
    ],
    ids=["digit lost", "digit added", "month", "rate", "title"],
)
def test_a_flawed_page_is_left_out_whole(page, sound, flawed):
    pages = PAGES.copy()
    pages[page] = pages[page].replace(sound, flawed, 1)
    log = decoded(geneactiv(pages))
    assert_allclose(log.xyz_g, XYZ_G[:, np.arange(1500) // 300 != page], atol=0.0021)
    assert log.warnings == ["Damaged pages were left out: 1."]


@pytest.mark.parametrize("gain", [b"0", b"", b"25"])
def test_a_damaged_calibration_gives_way_to_the_nominal_scale(gain):
    log = decoded(geneactiv(PAGES).replace(b"x gain:25875", b"x gain:" + gain))
    assert_allclose(log.xyz_g, XYZ_G, atol=0.4)
    assert "nominal scale" in log.warnings[0]


def test_a_header_alone_is_refused_with_that_cause():
    with pytest.raises(LogError, match="no recorded data"):
        decoded(geneactiv([]))
