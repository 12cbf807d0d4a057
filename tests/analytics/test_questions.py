import json
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from analytics.clues import note_preview
from devices.models import BandLog
from motion import Preview
from tests.analytics.unsaid import COLUMNS, DAY_FIRST, ODD_NAMES, answer, log_of, page_of
from tests.support.logs import NOON
from tests.support.ward import work_on

LOGS = "/api/v1/logs/"
ALL_UNSAID = log_of(header=ODD_NAMES, dates=DAY_FIRST, gravity=400)


def test_a_log_asks_one_thing_at_a_time_and_ends_like_its_clean_form(ward):
    log = ward.upload(ALL_UNSAID)
    assert "Which column is which?" in ward.browser("nurse").get(reverse("logs")).text
    assert "Column 4 “r”: 400.000" in page_of(ward, log)
    page = page_of(ward, answer(ward, log, "columns", **COLUMNS))
    assert "Monday 2 March 2026" in page
    assert "Tuesday 3 February 2026" in page
    assert 'name="units"' not in page
    page = page_of(ward, answer(ward, log, "date_order", date_order="day-first"))
    assert "In this file, gravity reads about 400" in page
    assert "Raw sensor counts (the best fit)" in page
    assert answer(ward, log, "units", units="counts").result.start == NOON
    assert ward.days() == {"2026-03-02": (4, 1)}


def test_a_wrong_answer_is_asked_again_with_the_reason(ward):
    log = answer(ward, ward.upload(log_of(gravity=400)), "units", units="g")
    assert (log.missing_detail, "not g" in page_of(ward, log)) == ("units", True)


def test_a_choice_of_columns_that_cannot_be_meant_is_named_at_the_field(ward):
    url = reverse("answer-columns", args=[ward.upload(log_of(header=ODD_NAMES)).pk])
    nurse = ward.browser("nurse")
    assert list(nurse.post(url).context["form"].errors) == ["time", "x", "y", "z"]
    for choice, field in [
        (COLUMNS | {"time": ""}, "time"),
        (COLUMNS | {"y": ""}, "y"),
        (COLUMNS | {"z": 3}, "z"),
        (COLUMNS | {"x": 9}, "x"),
        (COLUMNS | {"time": "none", "date": 1}, "time"),
        ({"time": 1, "x": 2, "movement_count": 3}, "movement_count"),
    ]:
        assert list(nurse.post(url, choice).context["form"].errors) == [field]


def test_a_start_too_late_for_the_recordings_length_is_refused(ward):
    log = ward.upload(b"time,movement_count\n" + b"".join(b"%d,9\n" % (300 * n) for n in range(24)))
    start = f"{timezone.now() - timedelta(hours=1):%Y-%m-%dT%H:%M}"
    page = ward.browser("nurse").post(reverse("answer-start", args=[log.pk]), {"start": start})
    assert "The recording lasts 2\u00a0h, so it began by" in page.text


def test_the_full_page_takes_every_detail_at_once(ward):
    log = ward.upload(ALL_UNSAID)
    form = {"band": ward.band.pk, "units": "counts", "date_order": "day-first", **COLUMNS}
    ward.browser("nurse").post(reverse("log-details", args=[log.pk]), form)
    assert work_on(log).result.start == NOON


def test_a_files_cells_stay_text(ward):
    log, nurse = ward.upload(log_of(header="<img src=a>,<img src=b>,q,r")), ward.browser("nurse")
    pages = [page_of(ward, log), nurse.get(reverse("log-details", args=[log.pk])).text]
    pages += [page_of(ward, answer(ward, log, "columns", **COLUMNS))]
    pages += [nurse.get(reverse("remembered-answers")).text]
    assert all("<img" not in page and "&lt;img src=b" in page for page in pages)


def test_a_preview_is_bounded_and_fit_for_any_database():
    log, row = BandLog(), ["\0\ud800" + "a" * 999] * 500
    note_preview(log, Preview(row, [row] * 50))
    cell = "\ufffd\ufffd" + "a" * 58
    assert log.preview == {"names": [cell] * 60, "rows": [[cell] * 60] * 8}


def test_the_api_asks_and_is_answered_in_turn(ward):
    log, api = ward.upload(ALL_UNSAID), ward.api("nurse")
    url = f"{LOGS}{log.pk}/"
    preview = api.get(url).json()["preview"]
    assert (preview["names"], preview["rows"][0][3]) == (ODD_NAMES.split(","), "400.000")
    columns = {"time": "when", "x": "P", "y": 3, "z": "4"}
    for name, value in {"columns": columns, "date_order": "day-first", "units": "counts"}.items():
        assert api.get(url).json()["missing_detail"] == name
        api.patch(url, {name: value}, "application/json")
        work_on(log)
    said = api.get(url).json()
    assert (said["given_columns"], said["result"]["format"]) == (columns, "CSV")
    assert said["result"]["start"] == "2026-03-02T12:00:00Z"


def test_the_api_takes_every_detail_with_the_upload(ward):
    form = {"columns": json.dumps(COLUMNS), "date_order": "month-first", "units": "counts"}
    file = SimpleUploadedFile("log.csv", ALL_UNSAID)
    ward.api("nurse").post(LOGS, {"band": ward.band.pk, "file": file, **form})
    assert work_on(BandLog.objects.get()).result.start == NOON.replace(month=2, day=3)


def test_the_api_names_what_is_wrong_with_columns(ward):
    url, api = f"{LOGS}{ward.store(ALL_UNSAID).pk}/", ward.api("nurse")
    for columns, cause in [
        ([1, 2, 3], "by name or by number"),
        (COLUMNS | {"x": True}, "by name or by number"),
        (COLUMNS | {"x": "\0"}, "by name or by number"),
        (COLUMNS | {"w": 5}, "The roles are"),
        ({"x": 1}, "x, y and z"),
    ]:
        response = api.patch(url, {"columns": columns}, "application/json")
        assert (response.status_code, cause in response.text) == (400, True), columns


def test_the_api_clears_a_detail_and_keeps_the_others(ward):
    log = ward.store(ALL_UNSAID, columns=COLUMNS, date_order="day-first", units="counts")
    cleared = {"columns": None, "date_order": ""}
    said = ward.api("nurse").patch(f"{LOGS}{log.pk}/", cleared, "application/json").json()
    assert [said[f"given_{name}"] for name in (*cleared, "units")] == [None, "", "counts"]
