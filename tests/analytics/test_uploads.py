import errno
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from alerts.models import Alert
from carecenter.demo.signals import fall_log
from devices.models import Band, BandLog
from tests.support.logs import NOON, acceleration_csv, counts_csv, without_clock
from tests.support.ward import work_on

NO_CLOCK = without_clock(fall_log(NOON, seed=1))
LOGS = "/api/v1/logs/"


def files(*contents):
    return [SimpleUploadedFile(f"log{n}.csv", content) for n, content in enumerate(contents)]


def in_browser(ward, *contents, **fields):
    form = {"band": ward.band.pk, "logs": files(*contents), **fields}
    return ward.browser("nurse").post(reverse("upload"), form, follow=True)


def by_api(ward, *contents, **fields):
    return ward.api("nurse").post(
        LOGS, {"band": "0200.0000.0001", "file": files(*contents), **fields}
    )


def stored_files(ward, settings):
    return list(Path(settings.MEDIA_ROOT, "logs", str(ward.facility.pk)).glob("*"))


@pytest.mark.parametrize("upload", [in_browser, by_api])
def test_many_files_are_stored_first_and_a_bad_one_does_not_stop_the_rest(ward, upload):
    upload(ward, counts_csv([30]), b"", acceleration_csv("Ms", NOON.replace(hour=9)))
    logs = BandLog.objects.order_by("name")
    assert [log.status for log in logs] == ["waiting"] * 3
    assert [work_on(log).status for log in logs] == ["done", "failed", "done"]
    assert ward.days() == {"2026-03-02": (152, 31)}


def test_the_same_file_twice_changes_nothing(ward, settings):
    ward.upload(NO_CLOCK, start=NOON)
    before = list(BandLog.objects.values())
    assert "not added again" in in_browser(ward, NO_CLOCK, start="2026-03-05T10:00").text
    answer = by_api(ward, NO_CLOCK)
    assert (answer.status_code, answer.json()["uploads"][0]["is_repeat"]) == (200, True)
    assert list(BandLog.objects.values()) == before
    assert (len(stored_files(ward, settings)), Alert.objects.count()) == (1, 1)


def test_a_log_without_a_clock_asks_when_it_began(ward):
    ward.set_zone("Asia/Taipei")
    log, nurse = ward.upload(NO_CLOCK), ward.browser("nurse")
    assert "Say when the recording began" in nurse.get(reverse("log", args=[log.pk])).text
    url = reverse("answer-start", args=[log.pk])
    assert "is required" in nurse.post(url).text
    nurse.post(url, {"start": "2026-03-02T20:00"})
    assert work_on(log).result.start == NOON


@pytest.mark.parametrize("way", ["patch", "upload again"])
def test_the_api_can_supply_the_start_in_the_facilitys_zone(ward, way):
    ward.set_zone("Asia/Taipei")
    log, api, start = ward.upload(NO_CLOCK), ward.api("nurse"), {"start": "2026-03-02T20:00"}
    assert api.get(f"{LOGS}{log.pk}/").json()["missing_detail"] == "start"
    if way == "patch":
        api.patch(f"{LOGS}{log.pk}/", start, "application/json")
    else:
        by_api(ward, NO_CLOCK, **start)
    result = api.get(f"{LOGS}{work_on(log).pk}/").json()["result"]
    assert (result["start"], result["rate_hz"]) == ("2026-03-02T20:00:00+08:00", 50)
    assert [fall["alert"] for fall in result["falls"]] == [str(Alert.objects.get().pk)]


def test_one_start_is_never_given_to_several_files(ward):
    both = (NO_CLOCK, NO_CLOCK + b"\n")
    assert by_api(ward, *both, start="2026-03-02T12:00").status_code == 400
    assert "asks for its own" in in_browser(ward, *both, start="2026-03-02T12:00").text
    assert [work_on(log).status for log in BandLog.objects.all()] == ["needs_detail"] * 2


@pytest.mark.parametrize("upload", [in_browser, by_api])
@pytest.mark.parametrize(
    ("detail", "cause"),
    [
        ({"start": "2099-01-01T00:00"}, "in the future"),
        ({"start": "0026-01-01T00:00"}, "between 1971"),
        ({"rate_hz": "0"}, "rate must be between"),
    ],
)
def test_impossible_details_are_refused(ward, upload, detail, cause):
    assert cause in upload(ward, NO_CLOCK, **detail).text
    assert not BandLog.objects.exists()


@pytest.mark.parametrize("upload", [in_browser, by_api])
def test_nothing_is_uploaded_to_another_facilitys_band(ward, other_ward, upload):
    upload(ward, NO_CLOCK, band=other_ward.band.pk)
    assert not BandLog.objects.exists()


def test_a_log_cannot_be_moved_onto_its_twin(ward):
    ward.store(NO_CLOCK)
    twin = ward.store(NO_CLOCK, ward.add(Band, mac="02:00:00:00:00:02"))
    answer = ward.api("nurse").patch(
        f"{LOGS}{twin.pk}/", {"band": ward.band.mac}, "application/json"
    )
    assert answer.json() == {"band": ["That band already has this same file."]}


@pytest.mark.parametrize("upload", [in_browser, by_api])
def test_a_full_disk_is_named_and_leaves_nothing_behind(ward, upload, monkeypatch, settings):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "log0.csv could not be stored (No space left" in upload(ward, NO_CLOCK).text
    assert (BandLog.objects.count(), stored_files(ward, settings)) == (0, [])


def test_the_result_says_what_was_read(ward):
    log = ward.upload(acceleration_csv("Ms_____ss", rate_hz=25))
    page = ward.browser("nurse").get(reverse("log", args=[log.pk])).text.replace("\u00a0", " ")
    for fact in (
        "12:00:00 to Mon 2 Mar 2026, 12:00:18",
        "25.0 samples a second",
        "None found",
        "<dd>CSV",
    ):
        assert fact in page
    assert "1, together 10 s" in page
    assert "25% of the 8 s recorded" in page
