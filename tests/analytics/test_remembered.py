from datetime import timedelta

import pytest
from django.urls import reverse

from analytics import attempts
from analytics.details import Details
from analytics.models import RememberedAnswer
from analytics.uploads import correct_log
from devices.models import Band, BandLog
from tests.analytics.unsaid import (
    COLUMNS,
    DAY_FIRST,
    MONTH_FIRST,
    ODD_NAMES,
    answer,
    day,
    log_of,
    page_of,
)
from tests.support.logs import NOON
from tests.support.ward import work_on

UNTIMED = {"header": "x,y,z", "dates": ""}


def kept():
    return dict(RememberedAnswer.objects.values_list("detail", "value"))


def teach_columns(ward):
    return answer(ward, ward.upload(log_of(header=ODD_NAMES)), "columns", **COLUMNS)


def test_answering_for_one_file_lets_those_uploaded_with_it_go_on(ward):
    form = {"header": ODD_NAMES, "dates": DAY_FIRST, "gravity": 400}
    first, *others = (ward.upload(log_of(day(n), **form)) for n in (2, 4, 5))
    answer(ward, first, "columns", **COLUMNS)
    answer(ward, first, "date_order", date_order="day-first")
    assert kept() == {}
    answer(ward, first, "units", units="counts")
    assert ward.days() == {f"2026-03-0{n}": (4, 1) for n in (2, 4, 5)}
    assert page_of(ward, others[0]).count("Remembered for this band") == 3
    assert "Read with what is remembered" not in page_of(ward, first)
    said = ward.api("nurse").get(f"/api/v1/logs/{others[0].pk}/").json()["remembered_details"]
    assert said == {"columns": COLUMNS, "date_order": "day-first", "units": "counts"}


def test_the_rate_is_remembered_but_each_log_asks_for_its_own_start(ward):
    first, second = (ward.upload(log_of(**UNTIMED, seed=n)) for n in (0, 1))
    answer(ward, first, "rate", rate_hz=25)
    answer(ward, first, "start", start="2026-03-02T12:00")
    page = page_of(ward, second)
    assert "Rate:</strong> 25 samples a second" in page
    assert "The recording lasts 8\u00a0s" in page
    assert (kept(), list(ward.days())) == ({"rate": 25}, ["2026-03-02"])


def test_an_answer_that_comes_while_a_log_is_being_read_is_not_missed(ward, monkeypatch):
    first, read = ward.upload(log_of(header=ODD_NAMES)), attempts.Attempts.read

    def read_then_answer(self):
        outcome = read(self)
        monkeypatch.undo()
        correct_log(first, ward.band, Details(columns=COLUMNS))
        work_on(first)
        return outcome

    monkeypatch.setattr(attempts.Attempts, "read", read_then_answer)
    second = ward.upload(log_of(day(4), header=ODD_NAMES))
    assert work_on(second).status == "done"


def test_columns_are_not_used_for_another_header_or_another_band(ward):
    teach_columns(ward)
    spare = ward.add(Band, mac="02:00:00:00:00:02")
    assert ward.upload(log_of(day(4), header="when,r,q,p")).missing_detail == "columns"
    assert ward.upload(log_of(day(4), header=ODD_NAMES), spare).missing_detail == "columns"


def test_a_file_without_a_header_is_known_by_its_kinds_of_column(ward):
    def layout(**form):
        return ward.upload(log_of(header="", **form)).layout

    assert layout() == layout(start=day(4), gravity=1000) != layout(dates="")


def test_units_are_used_only_where_gravity_reads_the_same_and_the_file_cannot_tell(ward):
    answer(ward, ward.upload(log_of(gravity=700)), "units", units="mg")
    assert ward.upload(log_of(day(4), gravity=710)).result.units == "mg"
    assert ward.upload(log_of(day(5), gravity=2500)).missing_detail == "units"
    plain = ward.upload(log_of(day(6)))
    assert (plain.result.units, plain.remembered_details) == ("g", {})


@pytest.mark.parametrize(
    ("recorded", "uploaded"),
    [(day(9), day(10)), (day(3, month=4), day(4, month=4))],
    ids=["it would lie in the future", "the other order is yesterday"],
)
def test_a_date_order_is_not_used_against_the_day_of_the_upload(ward, recorded, uploaded):
    ward.upload(log_of(dates=DAY_FIRST), date_order="day-first")
    log = ward.store(log_of(recorded, dates=MONTH_FIRST))
    BandLog.objects.filter(pk=log.pk).update(uploaded_at=uploaded)
    assert (kept(), work_on(log).missing_detail) == ({"date_order": "day-first"}, "date_order")


def test_a_log_that_shows_the_other_date_order_ends_the_memory(ward):
    ward.upload(log_of(dates=DAY_FIRST), date_order="day-first")
    ward.upload(log_of(day(24), dates=DAY_FIRST))
    assert kept() == {"date_order": "day-first"}
    assert ward.upload(log_of(day(25), dates=MONTH_FIRST)).result.start == day(25)
    assert kept() == {}


def test_a_remembered_answer_that_does_not_work_leads_to_the_question(ward):
    teach_columns(ward)
    log = ward.upload(log_of(day(4), header=ODD_NAMES, gravity=0.05))
    assert (log.missing_detail, log.remembered_details) == ("columns", {})
    assert "remembered for this band did not work" in log.error


def test_only_answers_that_were_needed_and_worked_are_remembered(ward):
    assert ward.upload(log_of(), rate_hz=50, units="g", date_order="month-first").status == "done"
    assert ward.upload(log_of(header=ODD_NAMES, gravity=0.05), columns=COLUMNS).status == "failed"
    log = ward.store(log_of(day(9), dates=DAY_FIRST), date_order="month-first")
    BandLog.objects.filter(pk=log.pk).update(uploaded_at=day(9) + timedelta(hours=1))
    assert (work_on(log).missing_detail, kept()) == ("start", {})
    assert answer(ward, log, "start", start="2026-03-09T12:00").status == "done"
    assert kept() == {}


@pytest.mark.parametrize(("others_too", "rate_hz"), [("on", 25), ("", 50)])
def test_a_correction_is_remembered_and_reaches_earlier_logs_if_asked(ward, others_too, rate_hz):
    first = ward.upload(log_of(**UNTIMED), start=NOON, rate_hz=50)
    second = ward.upload(log_of(**UNTIMED, seed=1), start=day(4))
    answer(ward, second, "rate", rate_hz=25, others_too=others_too)
    first.refresh_from_db()
    correct_log(first, ward.band, Details.of(first))
    assert (work_on(first).result.rate_hz, kept()) == (pytest.approx(rate_hz), {"rate": 25})


def test_an_answer_follows_its_log_to_the_right_band(ward):
    spare = ward.add(Band, mac="02:00:00:00:00:02")
    log = teach_columns(ward)
    correct_log(log, spare, Details.of(log))
    work_on(log)
    assert RememberedAnswer.objects.get().band == spare


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_colleague_can_forget_an_answer_and_an_outsider_cannot(ward, other_ward, way):
    def forget(where):
        if way == "api":
            return where.api("clinician").delete(f"/api/v1/remembered-answers/{pk}/")
        return where.browser("clinician").post(reverse("forget-answer", args=[pk]))

    first = teach_columns(ward)
    second, pk = ward.upload(log_of(day(4), header=ODD_NAMES)), RememberedAnswer.objects.get().pk
    roleless = ward.browser(ward.add_user("roleless"))
    assert roleless.post(reverse("forget-answer", args=[pk])).status_code == 403
    assert (forget(other_ward).status_code, kept()) == (404, {"columns": COLUMNS})
    forget(ward)
    for log in (first, second):
        correct_log(log, ward.band, Details.of(log))
        assert work_on(log).status == "done"
    assert ward.upload(log_of(day(5), header=ODD_NAMES)).missing_detail == "columns"
