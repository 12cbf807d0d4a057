from decimal import Decimal

import pytest
from django.urls import reverse

from residents.medication import revisions
from residents.medication.orders import apply
from residents.medication.review import Review
from residents.models import Administration, MedicationOrder, Wearer
from tests.residents.dosing import march, record, resend, taken

ORDER = {"drug": "quetiapine", "dose": 50, "unit": "mg", "times_per_day": 1, "start": "2026-03-03"}
API = "/api/v1/medication-orders/"


@pytest.fixture
def clinician(ward):
    return ward.browser("clinician")


def send(client, route, about, **fields):
    return client.post(reverse(route, args=[about.pk]), fields, follow=True)


def call(ward, path, **body):
    return ward.api("clinician").post(API + path, body, content_type="application/json")


def test_a_dose_is_changed_in_one_step_and_records_follow(ward, clinician):
    old = ward.add_order(end=march(5))
    record(ward, old, 1, outcome="refused")
    record(ward, old, 4, outcome="held")
    assert "Dose changed" in send(clinician, "change-dose", old, **ORDER).text
    assert "already been changed" in send(clinician, "change-dose", old, **ORDER).text
    assert taken(ward, 1, 6) == [0, 25, 50, 0, 50, 0]


def test_the_records_before_a_change_follow_without_being_loaded_inside_the_lock(ward):
    old = ward.add_order()
    for day in range(1, 6):
        record(ward, old, day, outcome="refused")
    change = revisions.dose_change(old, march(5), dose=Decimal(50))
    assert [move.record.day for move in Review(change).moves] == [march(5)]
    apply(change, ward.users["clinician"])
    assert [order.administrations.count() for order in [old, *change.orders]] == [0, 4, 1]


@pytest.mark.parametrize(("amounts", "expected"), [("keep", [250, 125]), ("restate", [25, 12.5])])
def test_a_correction_asks_what_was_really_given(ward, clinician, amounts, expected):
    old = ward.add_order(dose=250)
    record(ward, old, 3)
    record(ward, old, 4, amount=Decimal(125))
    page = send(clinician, "correct-order", old, **ORDER | {"dose": 25})
    assert "2 doses are recorded as given from 3 Mar 2026 to 4 Mar 2026" in page.text
    assert "There is a problem" in resend(clinician, page).text
    resend(clinician, page, amounts=amounts)
    assert taken(ward, 3, 5) == [*expected, 25]
    assert Administration.objects.filter(amount=250).count() == 1


def test_amounts_in_mg_cannot_be_kept_under_an_order_in_ml(ward, clinician):
    old = ward.add_order()
    record(ward, old, 3)
    page = send(clinician, "correct-order", old, **ORDER | {"dose": 5, "unit": "ml"})
    assert "do not convert" in resend(clinician, page, amounts="keep").text
    assert taken(ward, 3, 3) == [25]
    resend(clinician, page, amounts="restate")
    assert str(Administration.objects.get(withdrawn_at=None)) == "Given 5 ml"


def test_a_stop_before_recorded_doses_needs_a_decision_on_those_shown(ward, clinician):
    old = ward.add_order()
    record(ward, old, 4)
    page = send(clinician, "stop-order", old, end="2026-03-02")
    assert "1 dose is recorded on 4 Mar 2026" in page.text
    record(ward, old, 3)
    page = resend(clinician, page, withdraw_records="on")
    assert "2 doses are recorded" in page.text
    assert taken(ward, 2, 4) == [25, 25, 25]
    resend(clinician, page, withdraw_records="on")
    assert taken(ward, 2, 4) == [25, 0, 0]
    assert Administration.objects.exclude(withdrawn_at=None).count() == 2


def test_a_taper_is_previewed_saved_once_and_stopped_whole(ward, clinician):
    steps = {"dose_1": 20, "times_per_day_1": 2, "days_1": 2, "dose_2": 10, "times_per_day_2": 1}
    old = ward.add_order(dose=60)
    page = send(clinician, "taper-order", old, unit="mg", start="2026-03-02", **steps)
    assert "4 Mar 2026" in page.text
    assert taken(ward, 1, 5) == [60] * 5
    assert 'value="20"' in resend(clinician, page, edit="").text
    for _ in "12":
        resend(clinician, page)
    assert taken(ward, 1, 5) == [60, 40, 40, 10, 10]
    step = MedicationOrder.objects.get(dose=20)
    assert "later orders" in send(clinician, "stop-order", step, end="2026-03-02").text
    send(clinician, "stop-order", step, end="2026-03-02", later="cancel")
    assert taken(ward, 1, 5) == [60, 40, 0, 0, 0]


@pytest.mark.parametrize(
    ("route", "fields", "cause"),
    [
        ("change-dose", ORDER | {"start": "2026-03-09"}, "runs from 1 Mar 2026 to 5 Mar 2026"),
        ("stop-order", {"end": "2026-03-09"}, "already ends on 5 Mar 2026"),
        ("stop-order", {"end": "0001-01-01"}, "begins on 1 Mar 2026"),
        ("correct-order", ORDER | {"end": "9999-12-31"}, "Check the year"),
        ("taper-order", ORDER | {"dose_1": 5, "times_per_day_1": 1, "dose_2": 1}, "Step 1, days"),
    ],
)
def test_an_impossible_revision_names_its_cause(ward, clinician, route, fields, cause):
    assert cause in send(clinician, route, ward.add_order(end=march(5)), **fields).text
    assert MedicationOrder.objects.get().withdrawn_at is None


@pytest.mark.parametrize(
    ("change", "warning", "stays"),
    [
        ({}, "overlap from 3 Mar 2026 to 5 Mar 2026. Together they are 75 mg a day.", True),
        ({"as_needed": "on"}, "25 mg a day, and up to 50 mg more as needed", True),
        ({"unit": "ml"}, "in mg and in ml, which cannot be added up", True),
        ({"dose": "2.5", "unit": "g", "start": "2026-03-06"}, "off the 25 mg", False),
    ],
)
def test_a_doubtful_order_is_saved_only_once_confirmed(ward, clinician, change, warning, stays):
    ward.add_order(end=march(5))
    page = send(clinician, "add-order", ward.resident, **ORDER | change)
    assert warning in page.text
    assert "Tick this" in resend(clinician, page).text
    assert (warning in resend(clinician, page, confirm="on").text) == stays
    assert "already been entered" in resend(clinician, page, confirm="on").text
    assert MedicationOrder.objects.count() == 2


def test_a_first_order_is_compared_with_those_of_other_residents(ward):
    ward.add_order(drug="Levothyroxine", dose=50, unit="mcg")
    body = ORDER | {"drug": "levothyroxine", "wearer": ward.add(Wearer, name="Simulated").pk}
    assert "off the 0.05 mg" in call(ward, "", **body).json()["confirm"][0]
    assert call(ward, "", **body, confirm=True).status_code == 201


def test_a_withdrawal_is_shown_first(ward, clinician):
    page = clinician.get(reverse("withdraw-order", args=[ward.add_order().pk]))
    assert taken(ward, 1, 1) == [25]
    assert "Withdrew the order" in resend(clinician, page).text
    assert MedicationOrder.objects.get().withdrawal_reason == "withdrawn"


def test_the_api_tapers_changes_corrects_and_stops(ward):
    steps = [
        {"dose": 20, "times_per_day": 2, "days": 3},
        {"dose": 5, "times_per_day": 1, "days": None},
    ]
    body = ORDER | {"wearer": ward.resident.pk, "start": "2026-03-01", "steps": steps}
    first, last = (order["id"] for order in call(ward, "taper/", **body).json()["orders"])
    assert call(ward, "taper/", **body).status_code == 400
    changed = call(ward, f"{first}/change/", dose=15, unit="mg", start="2026-03-02").json()
    assert call(ward, f"{first}/stop/", end="2026-03-01").status_code == 409
    [last] = call(ward, f"{last}/correct/", times_per_day=3).json()["orders"]
    assert taken(ward, 1, 5) == [40, 30, 30, 15, 15]
    call(ward, f"{last['id']}/taper/", unit="mg", start="2026-03-05", steps=steps[1:])
    assert taken(ward, 1, 5) == [40, 30, 30, 15, 5]
    stop = f"{changed['orders'][1]['id']}/stop/"
    assert "cancel_later" in call(ward, stop, end="2026-03-02").json()
    call(ward, stop, end="2026-03-02", cancel_later=True)
    assert taken(ward, 1, 5) == [40, 30, 0, 0, 0]


def test_the_api_warns_of_overlaps_and_keeps_recorded_doses(ward):
    old = ward.add_order(as_needed=True)
    record(ward, old, 1)
    [warning] = call(ward, "", **ORDER, wearer=ward.resident.pk).json()["warnings"]
    assert "overlap from 3 Mar 2026 on" in warning
    assert "withdraw_records" in call(ward, f"{old.pk}/withdraw/").json()
    as_form = ward.api("clinician").post(f"{API}{old.pk}/correct/", {"note": "For sleep"})
    assert as_form.json()["orders"][0]["as_needed"] is True
    assert taken(ward, 1, 3) == [25, 0, 50]
