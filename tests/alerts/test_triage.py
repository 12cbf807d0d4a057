import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from alerts import triage
from alerts.models import Alert
from alerts.watchdog import MONITOR, WORKER, note_running
from tests.support.logs import counts_csv
from tests.support.ward import Ward

POLL = {"HX-Request": "true"}


def fall_ago(ward, **age):
    return ward.fall(timezone.now().replace(microsecond=0) - timedelta(**age))


def test_the_queue_is_most_urgent_first(ward):
    last_week, yesterday = fall_ago(ward, days=7), fall_ago(ward, days=1)
    taken, just_now, waiting, closed = (fall_ago(ward, minutes=m) for m in (30, 2, 10, 20))
    triage.take(taken, ward.users["nurse"])
    triage.close(closed, ward.users["nurse"], outcome="fall", injury="none")
    assert list(triage.queue_of(ward.facility)) == [waiting, just_now, taken, yesterday, last_week]
    assert (just_now.priority_name, yesterday.priority_name) == ("emergency", "review")


def test_an_alert_says_who_where_when_and_why_in_local_time(ward):
    ward.set_zone("Asia/Taipei")
    page = ward.browser("nurse").get(reverse("alert", args=[ward.fall().pk])).text
    for fact in (ward.resident.name, "Room in home (usual room)", "2 Mar 2026, 20:00:20", " ago"):
        assert fact in page
    assert "The wrist struck at" in page


@pytest.mark.django_db(transaction=True)
def test_of_ten_nurses_exactly_one_takes_an_alert():
    ward = Ward("home")
    pk, ready = ward.fall().pk, threading.Barrier(10)
    nurses = [ward.add_user(f"nurse{number}", "nurse") for number in range(10)]

    def tap(nurse):
        alert = Alert.objects.get(pk=pk)
        ready.wait()
        try:
            triage.take(alert, nurse)
            return nurse
        except triage.TooLate:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(10) as pool:
        winners = list(filter(None, pool.map(tap, nurses)))
    alert = Alert.objects.get()
    assert winners == [alert.taken_by]
    assert [event.kind for event in alert.history.all()] == ["raised", "taken"]


def test_everyone_sees_who_has_it_until_it_is_handed_back(ward):
    alert, first = ward.fall(), ward.browser("nurse")
    second = ward.browser(ward.add_user("colleague", "nurse"))
    take = reverse("take-alert", args=[alert.pk])
    first.post(take)
    assert "notice warning" not in first.post(take, follow=True).text
    assert "Simulated nurse of home has this alert." in second.post(take, follow=True).text
    assert "Simulated nurse of home has this alert" in second.get("/alerts/").text
    second.post(reverse("hand-back-alert", args=[alert.pk]))
    assert "You have this alert" in second.post(take, follow=True).text


def test_an_amendment_keeps_the_history(ward):
    alert, nurse = ward.fall(), ward.browser("nurse")
    nurse.post(reverse("close-alert", args=[alert.pk]), {"outcome": "false_alarm", "note": "Clap"})
    verdict = {"outcome": "fall", "injury": "major", "note": "Bruise found"}
    page = nurse.post(reverse("amend-alert", args=[alert.pk]), verdict, follow=True)
    assert "Clap" in page.text
    assert Alert.objects.values("outcome", "injury", "note").get() == verdict
    assert list(alert.history.values_list("kind", "outcome", "injury", "note"))[1:] == [
        ("closed", "false_alarm", "none", "Clap"),
        ("amended", "fall", "major", "Bruise found"),
    ]


def test_the_second_nurse_to_close_keeps_their_words_and_overwrites_nothing(ward):
    alert = ward.fall()
    triage.close(alert, ward.add_user("colleague", "nurse"), outcome="fall", injury="minor")
    form = {"outcome": "false_alarm", "note": "What I saw"}
    page = ward.browser("nurse").post(reverse("close-alert", args=[alert.pk]), form).text
    for words in ("colleague of home has already closed", "What I saw", "Save the amendment"):
        assert words in page
    assert Alert.objects.get().outcome == "fall"


@pytest.mark.parametrize(
    ("verdict", "cause"),
    [
        ({"outcome": "near_fall"}, "whether they were hurt"),
        ({"outcome": "false_alarm", "injury": "major"}, "cannot have an injury"),
    ],
)
def test_a_verdict_must_make_sense(ward, verdict, cause):
    pk = ward.fall().pk
    assert cause in ward.browser("nurse").post(reverse("close-alert", args=[pk]), verdict).text
    assert cause in ward.api("nurse").post(f"/api/v1/alerts/{pk}/close/", verdict).text
    assert Alert.objects.get().state == "open"


def test_the_api_triages_and_reports_conflicts(ward):
    url, api = f"/api/v1/alerts/{ward.fall().pk}/", ward.api("nurse")
    verdict = {"outcome": "fall", "injury": "minor"}
    steps = ["amend", "hand-back", "take", "close", "close", "take", "amend"]
    statuses = [api.post(f"{url}{step}/", verdict).status_code for step in steps]
    assert statuses == [409, 409, 200, 200, 409, 409, 200]
    kinds = [event["kind"] for event in api.get(url).json()["history"]]
    assert kinds == ["raised", "taken", "closed", "amended"]
    assert api.get("/api/v1/alerts/?state=open").json()["count"] == 0
    assert len(api.get(f"{url}evidence/").json()["trace"]["z_g"]) == 40 * 50 + 1


def test_an_empty_queue_does_not_say_all_is_well_unless_it_is(ward):
    nurse = ward.browser("nurse")
    page = nurse.get("/alerts/").text
    assert "not being analysed" in page
    assert "No open alerts" not in page
    note_running(WORKER)
    page = nurse.get("/alerts/").text
    assert "monitor has stopped" in page
    assert "No open alerts" not in page
    note_running(MONITOR)
    assert "No open alerts" in nurse.get("/alerts/").text
    ward.store(counts_csv([1]))
    assert "1 uploaded log has not been checked" in nurse.get("/alerts/").text


def test_a_poll_is_answered_only_when_the_queue_changes(ward):
    nurse, alert = ward.browser("nurse"), ward.fall()
    headers = POLL | {"Live-Version": nurse.get("/alerts/", headers=POLL)["Live-Version"]}
    assert nurse.get("/alerts/", headers=headers).status_code == 204
    triage.take(alert, ward.users["nurse"])
    assert "You have this alert" in nurse.get("/alerts/", headers=headers).text


def test_a_poll_for_another_facility_fails_rather_than_showing_this_one(ward, other_ward):
    url = f"/alerts/?facility={other_ward.facility.pk}"
    assert ward.browser("nurse").get(url, headers=POLL).status_code == 409
