"""The nightly check, and who needs a look today."""

from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse

from residents.models import Facility
from tests.support.logs import counts_csv
from tests.workspace.people import api, day, order, page, person, rows, text, wear
from workspace import tasks
from workspace.models import Flag

WEEK, HALVED = [40, 44, 38, 42, 46, 42, 42], [20, 22, 18, 24]


@pytest.fixture
def night(monkeypatch):
    """Runs the task on the given day of March, and returns the changes that then hold."""

    def run(number):
        monkeypatch.setattr(Facility, "today", lambda facility: day(number))
        tasks.check()
        return sorted(Flag.objects.filter(ended_on=None).values_list("change", flat=True))

    return run


def see(ward, note=""):
    shown = page(ward, "see-flags", ward.resident).context["flags"]
    form = {"note": note, "flag": [flag.pk for flag, _ in shown]}
    return ward.browser("clinician").post(reverse("see-flags", args=[ward.resident.pk]), form)


def test_a_drop_after_an_increase_is_flagged_once_with_its_evidence(ward, night):
    wear(ward, WEEK + HALVED)
    order(ward, 25, -100, 7)
    order(ward, 100, 8)
    assert night(9) == []
    assert night(11) == night(12) == night(12) == ["drop_after_increase", "lower"]
    assert Flag.objects.count() == 2
    words = text(page(ward, "today"))
    assert "Quetiapine went from 25 mg a day to 100 mg a day on 8 Mar 2026" in words
    assert "21% over 4 days (8 Mar 2026 to 11 Mar 2026), against 42% in their baseline" in words
    listed = api(ward, "api-flag-list", holding=True)["results"]
    assert [(flag["percent"], flag["raised_on"]) for flag in listed] == [(21, "2026-03-11")] * 2
    assert {row["percent"] for row in rows(page(ward, "today", csv="flags"))} == {"21.0"}


@pytest.mark.parametrize("route", ["resident", "report"])
def test_the_residents_own_pages_give_the_evidence_of_a_flag(ward, night, route):
    wear(ward, WEEK + HALVED)
    assert night(12) == ["lower"]
    words = text(page(ward, route, ward.resident))
    assert "21% over 4 days (8 Mar 2026 to 11 Mar 2026), against 42% in their baseline" in words


def test_a_log_that_comes_in_after_the_nightly_check_is_checked_that_day(ward, night):
    wear(ward, WEEK)
    assert night(12) == []
    assert "No recent data (1)" in text(page(ward, "today"))
    wear(ward, [80] * 4, first=day(8))
    assert night(12) == ["higher"]
    assert "Checked today: 1 of 1" in text(page(ward, "today"))


def test_an_empty_list_says_who_could_not_be_checked(ward, night):
    wear(ward, WEEK[:3])
    assert "Not yet checked today (1)" in text(page(ward, "today"))
    night(4)
    words = text(page(ward, "today"))
    assert "Nobody could be checked" in words
    assert "Baseline not yet complete (1)" in words


def test_a_band_on_a_table_is_not_called_sedation_and_does_not_vanish(ward, night):
    wear(ward, WEEK + [0] * 4)
    assert night(12) == ["band_still"]
    assert "off the wrist, or they may be deeply sedated" in text(page(ward, "today"))


def test_stillness_that_a_clinician_confirms_as_worn_is_a_fall_in_activity(ward, night):
    wear(ward, WEEK + [0] * 4)
    start = ward.period.start.replace(year=2026, month=3, day=8)
    ward.resident.worn_confirmations.create(
        facility=ward.facility,
        start=start,
        end=start + timedelta(days=4),
        confirmed_by=ward.users["clinician"],
    )
    assert night(12) == ["lower"]


def test_a_flag_outlasts_a_flat_battery_but_not_a_recovery_or_leaving(ward, night):
    wear(ward, WEEK + HALVED)
    assert night(12) == night(20) == ["lower"]
    wear(ward, WEEK, first=day(20))
    assert night(27) == []
    assert "Ended 27 Mar 2026. Never marked as seen" in text(page(ward, "today"))
    wear(ward, HALVED, first=day(27))
    assert night(31) == ["lower"]
    ward.resident.archived = True
    ward.resident.save()
    assert night(31) == []


def test_a_flag_that_was_seen_stays_quiet_until_it_is_much_worse(ward, night):
    wear(ward, WEEK + HALVED + [20] + [8] * 7)
    night(12)
    assert see(ward, "<b>Has a cold</b>").status_code == 302
    night(13)
    today = page(ward, "today")
    assert today.context["cards"] == []
    assert "&lt;b&gt;Has a cold" in today.text
    night(20)
    assert len(page(ward, "today").context["cards"]) == 1
    assert Flag.objects.exclude(ended_on=None).get().note == "<b>Has a cold</b>"


def test_of_two_clinicians_the_first_note_stands_and_the_second_is_told(ward, night):
    wear(ward, WEEK + HALVED)
    night(12)
    flag = Flag.objects.get()
    url = reverse("api-flag-see", args=[flag.pk])
    assert ward.api("clinician").post(url, {"note": "First"}).json()["note"] == "First"
    assert ward.api("clinician").post(url).status_code == 409
    form = {"note": "Second", "flag": flag.pk}
    late = ward.browser("clinician").post(reverse("see-flags", args=[ward.resident.pk]), form)
    assert "Someone else" in late.text
    assert 'value="Second"' in late.text


def test_resetting_the_baseline_ends_the_flag_and_can_be_taken_back(ward, night):
    wear(ward, WEEK + HALVED * 2)
    assert night(16) == ["lower"]
    url, clinician = reverse("reset-baseline", args=[ward.resident.pk]), ward.browser("clinician")
    assert "today or an earlier day" in clinician.post(url, {"since": day(17)}).text
    clinician.post(url, {"since": day(8), "reason": "New normal"})
    assert night(16) == []
    baseline = api(ward, "api-baseline", ward.resident)
    assert (baseline["last"], baseline["activity_percent"]) == (
        "2026-03-14",
        pytest.approx(144 / 7),
    )
    url = reverse("api-baseline", args=[ward.resident.pk])
    assert ward.api("clinician").post(url, {"since": day(17)}).status_code == 400
    back = ward.api("clinician").post(url, {"since": None}, content_type="application/json")
    assert back.json()["activity_percent"] == 42
    assert night(16) == ["lower"]


def test_days_from_a_reset_clock_are_no_baseline(ward, night):
    ward.period.start = datetime(1975, 1, 1, tzinfo=UTC)
    ward.period.save()
    reset = counts_csv([135] * 288 * 7, datetime(1970, 3, 1, tzinfo=UTC))
    assert ward.upload(reset, start=datetime(1980, 3, 1, tzinfo=UTC)).status == "done"
    assert "1980-03-01" in ward.days()
    wear(ward, WEEK + WEEK)
    assert night(15) == []


def test_a_resident_whose_check_fails_is_listed_and_holds_up_nobody(ward, night):
    broken = person(ward, "a broken record")
    broken.months.create(first=day(1), daily=b"cut short", hourly=b"")
    wear(ward, WEEK + HALVED)
    assert night(12) == ["lower"]
    assert "Not yet checked today (1)" in text(page(ward, "today"))
