from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from alerts.models import Evidence
from analytics.models import LogEdges
from carecenter.demo.signals import fall_log
from devices.models import BandLog, LooseFile
from privacy.models import Retention
from privacy.tasks import prune
from tests.support.logs import NOON, counts_csv, without_clock
from tests.whereabouts.home import Home


def aged(log, days):
    BandLog.objects.filter(pk=log.pk).update(uploaded_at=F("uploaded_at") - timedelta(days=days))
    return log


def is_stored(log):
    return default_storage.exists(log.file.name)


@pytest.fixture
def old(ward):
    ward.add(Retention, signal_days=30)
    return aged(ward.upload(fall_log(NOON, seed=1)), 31)


def test_only_old_signal_goes_and_its_results_stay(ward, other_ward, old):
    kept = [
        aged(ward.upload(counts_csv([9])), 29),
        aged(ward.store(counts_csv([8])), 99),
        aged(other_ward.upload(counts_csv([9])), 99),
    ]
    days, url = ward.days(), f"/api/v1/logs/{old.pk}/"
    before = ward.api("nurse").get(url).json()
    prune()
    assert [is_stored(log) for log in [old, *kept]] == [False, True, True, True]
    assert ward.api("nurse").get(url).json() == before | {"is_removed": True, "preview": None}
    assert (ward.days(), Evidence.objects.count(), LogEdges.objects.count()) == (days, 1, 0)


def test_a_removed_log_says_so_keeps_its_results_and_comes_back_with_an_upload(ward, old):
    prune()
    api, url = ward.api("nurse"), f"/api/v1/logs/{old.pk}/"
    refusals = [
        api.get(f"{url}file/"),
        api.patch(url, {"units": "mg"}, "application/json"),
        ward.browser("nurse").post(
            reverse("answer-units", args=[old.pk]), {"units": "mg"}, follow=True
        ),
    ]
    assert all("has been removed" in each.text for each in refusals)
    assert api.get(url).json()["status"] == "done"
    ward.store(fall_log(NOON, seed=1))
    prune()
    assert api.get(f"{url}file/").getvalue() == fall_log(NOON, seed=1)


def test_a_log_that_waited_for_an_answer_stops_asking(ward, old):
    log = aged(ward.upload(without_clock(fall_log(NOON, seed=2))), 31)
    assert log.missing_detail == "start"
    prune()
    log.refresh_from_db()
    assert (log.status, log.missing_detail, log.preview) == ("failed", "", None)


def test_files_are_deleted_later_if_the_storage_is_away(old, monkeypatch):
    def away(name):
        raise OSError

    with monkeypatch.context() as patch, pytest.raises(OSError):  # noqa: PT011, PT012
        patch.setattr(default_storage, "delete", away)
        prune()
    assert is_stored(old)
    prune()
    assert not is_stored(old)


def test_the_file_of_an_upload_that_died_half_way_goes_a_day_later_and_no_other(ward, monkeypatch):
    whole = ward.store(counts_csv([1]))
    monkeypatch.setattr("analytics.jobs.queue", lambda log: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ward.store(counts_csv([2]))
    name = LooseFile.objects.get().name
    prune()
    assert default_storage.exists(name)
    LooseFile.objects.update(delete_at=timezone.now())
    prune()
    assert (default_storage.exists(name), is_stored(whole)) == (False, True)


def test_a_shorter_period_is_confirmed_first_and_then_removes_old_stays(ward):
    home, day = Home(ward, int(timezone.now().timestamp())), 86_400
    home.stay("Hall", -9 * day, -8 * day)
    home.stay("Lounge", -8 * day, -6 * day)
    admin, form = ward.browser("administrator"), {"location_days": 7}
    assert "Stays in rooms: 1" in admin.post(reverse("retention"), form).text
    assert admin.patch(reverse("api-retention"), form, "application/json").status_code == 400
    prune()
    assert len(home.stays()) == 2
    admin.post(reverse("retention"), form | {"confirm": "on"})
    prune()
    assert [room for room, *_ in home.stays()] == ["Lounge"]
    assert admin.get(reverse("api-retention")).json() == {"signal_days": None, "location_days": 7}
