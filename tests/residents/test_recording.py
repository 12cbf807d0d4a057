import csv
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from alerts.watchdog import MONITOR, note_running
from residents.medication import revisions
from residents.medication.orders import apply
from residents.medication.recording import Outdated
from residents.models import Administration, Wearer
from tests.residents.dosing import march, record, taken
from tests.support.ward import Ward

API = "/api/v1/administrations/"


def tap(client, order, dose, day, **fields):
    url = reverse("tick-dose", args=[order.pk])
    return client.post(url, {"dose": dose, "day": day, **fields}, headers={"HX-Request": "true"})


def test_a_second_tap_adds_nothing_and_says_who_came_first(ward):
    order = ward.add_order(times_per_day=2)
    assert "tag outcome held" in tap(ward.browser("nurse"), order, "2 held", march(1)).text
    late = tap(ward.browser("clinician"), order, "2 given", march(1))
    assert "Dose 2 was already recorded by Simulated nurse of home: Held" in late.text
    assert taken(ward, 1, 2) == [25, 50]


def test_of_nurses_who_record_one_dose_at_once_one_counts(transactional_db):
    ward = Ward("home")
    order = ward.add_order(as_needed=True, times_per_day=4)

    def give(_):
        try:
            return bool(record(ward, order, 1))
        except Outdated:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(give, range(4))) == 1
    assert taken(ward, 1, 1) == [25]


def test_a_tap_on_an_outdated_page_records_nothing(ward):
    order, nurse = ward.add_order(), ward.browser("nurse")
    assert "from an earlier day" in tap(nurse, order, "1 given", march(1), is_today="on").text
    apply(revisions.withdrawal(order), ward.users["clinician"])
    assert "order has been changed" in tap(nurse, order, "1 given", march(1)).text
    assert not Administration.objects.exists()


def test_now_is_the_facilitys_own_day_and_time(ward, monkeypatch):
    ward.set_zone("Asia/Taipei")
    order, nurse = ward.add_order(times_per_day=2), ward.browser("nurse")
    monkeypatch.setattr("django.utils.timezone.now", lambda: datetime(2026, 3, 1, 23, tzinfo=UTC))
    assert "07:00" in tap(nurse, order, "1 given", march(2), is_today="on").text
    later = {"day": march(2), "dose_number": 2, "outcome": "given", "time": "07:30"}
    assert "still to come" in nurse.post(reverse("record-dose", args=[order.pk]), later).text


@pytest.mark.parametrize(
    ("as_needed", "change", "cause"),
    [
        (False, {"day": "2099-01-01"}, "before its day"),
        (False, {"day": "2026-02-28"}, "runs from 1 Mar 2026 on"),
        (False, {"amount": "125"}, "The order is for 25 mg, and this is 125 mg"),
        (False, {"amount": "0"}, "above 0"),
        (False, {"outcome": "held", "amount": "5"}, "Leave the amount empty"),
        (False, {"outcome": "held", "dose_number": 2}, "the order says once a day"),
        (True, {"dose_number": 2}, "at most once a day"),
    ],
)
def test_a_dose_that_cannot_be_is_refused_on_the_page_and_in_the_api(
    ward, as_needed, change, cause
):
    order = ward.add_order(as_needed=as_needed)
    body = {"order": order.pk, "day": march(1), "dose_number": 1, "outcome": "given"} | change
    assert cause in ward.browser("nurse").post(reverse("record-dose", args=[order.pk]), body).text
    answer = ward.api("nurse").post(API, body)
    assert (answer.status_code, cause in answer.text) == (400, True)
    assert not Administration.objects.exists()


def test_more_than_was_ordered_counts_once_it_is_explained(ward):
    order = ward.add_order()
    record(ward, order, 1, 2, note="Given twice in error")
    record(ward, order, 2, amount=Decimal(30), note="On the doctor's word")
    assert taken(ward, 1, 3) == [50, 30, 25]
    page = ward.browser("nurse").get(reverse("record-dose", args=[order.pk]), {"day": march(2)})
    assert "would count as extra" in page.text
    assert page.context["form"]["dose_number"].value() is None


def test_a_correction_keeps_the_old_record_and_a_failed_one_changes_nothing(ward):
    old, nurse = record(ward, ward.add_order(), 1), ward.browser("nurse")
    url = reverse("correct-dose", args=[old.pk])
    body = {"day": march(1), "dose_number": 1, "outcome": "refused"}
    assert "before its day" in nurse.post(url, body | {"day": "2099-01-01"}).text
    assert Administration.objects.get().withdrawn_at is None
    assert "<s>Given 25 mg</s>" in nurse.post(url, body, follow=True).text
    assert "already been changed" in nurse.post(url, body, follow=True).text
    assert taken(ward, 1, 1) == [0]
    new = Administration.objects.get(replaces=old)
    back = nurse.post(reverse("withdraw-dose", args=[new.pk]), {"next": "//elsewhere.example"})
    assert back.url == reverse("medication", args=[ward.resident.pk])
    assert taken(ward, 1, 1) == [25]


def test_the_api_records_corrects_withdraws_and_sums(ward, other_ward):
    api, order = ward.api("nurse"), ward.add_order(dose=Decimal("0.1"), unit="g", times_per_day=3)
    body = {"order": order.pk, "day": march(2), "dose_number": 1, "outcome": "given"}
    assert "order" in other_ward.api("nurse").post(API, body).json()
    first = api.post(API, body).json()
    assert (first["amount"], first["unit"], first["time"]) == ("0.1000", "g", None)
    assert api.post(API, body).status_code == 409
    theirs = {"wearer": ward.resident.pk}
    assert api.get(API, theirs).json()["results"] == [first]
    assert other_ward.api("nurse").get(API, theirs).json()["results"] == []
    second = api.post(f"{API}{first['id']}/correct/", body | {"amount": "0.05"}).json()
    assert api.get(API, {"standing": "true", "first": march(2)}).json()["results"] == [second]
    url = reverse("api-daily-doses", args=[ward.resident.pk])
    days = api.get(url, {"first": "2026-02-28", "last": march(2)}).json()["results"]
    assert [(day["date"], day["ordered"], day["total"]) for day in days] == [
        ("2026-03-01", 300, 300),
        ("2026-03-02", 300, 250),
    ]
    assert api.get(url, {"first": march(2), "last": march(1)}).status_code == 400
    assert [api.post(f"{API}{second['id']}/withdraw/").status_code for _ in "12"] == [200, 409]


def test_the_round_takes_the_same_queries_for_more_residents_and_filters(ward):
    nurse, counts = ward.browser("nurse"), []
    for group in ("East", "West", "West"):
        ward.resident = ward.add(Wearer, name=f"Simulated of {group}", group=group, room=ward.room)
        record(ward, ward.add_order(), 1)
        note_running(MONITOR)  # or the page would try whether the database can be written
        with CaptureQueriesContext(connection) as queries:
            page = nurse.get(reverse("round"), {"day": march(1)})
        counts.append(len(queries))
    assert len(set(counts)) == 1
    assert page.text.count("Given 25 mg") == 3
    assert "Simulated of West" not in nurse.get(reverse("round"), {"group": "East"}).text
    tomorrow = ward.facility.today() + timedelta(1)
    assert 'name="dose"' not in nurse.get(reverse("round"), {"day": tomorrow}).text


def test_drugs_and_notes_stay_text_on_pages_and_in_spreadsheets(ward):
    markup, client = '=<img src=x onerror="x">', ward.browser("clinician")
    orders = [ward.add_order(drug=markup, note=markup) for _ in "12"]
    entry = record(ward, orders[0], 1, outcome="held", note=markup)
    routes = [("medication", ward.resident), ("correct-dose", entry), ("add-order", ward.resident)]
    routes += [(name, orders[0]) for name in ("stop-order", "withdraw-order", "record-dose")]
    for url in [reverse("round"), *(reverse(name, args=[on.pk]) for name, on in routes)]:
        page = client.get(url).text
        assert "&lt;img" in page
        assert "<img" not in page
    rows = {}
    for name in ("medication-orders-csv", "administrations-csv", "daily-doses-csv"):
        text = client.get(reverse(name, args=[ward.resident.pk])).content.decode("utf-8-sig")
        rows[name] = next(csv.DictReader(text.splitlines()))
        assert rows[name]["drug"] == f"'{markup}"
    assert (rows["daily-doses-csv"]["ordered"], rows["daily-doses-csv"]["total"]) == ("50", "25")
