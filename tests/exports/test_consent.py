from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from residents.models import Consent
from tests.exports.records import consent, wearer_with_band

GIVEN = {"given_by": "representative", "given_on": "2026-01-05"}
API = "/api/v1/consents/"


def test_consent_is_recorded_withdrawn_and_given_again_with_its_history(ward):
    clinician, page = ward.browser("clinician"), reverse("consent", args=[ward.resident.pk])
    assert "None recorded" in clinician.get("/research/").text
    assert "since 5 Jan 2026" in clinician.post(page, GIVEN, follow=True).text
    assert "already in force" in clinician.post(page, GIVEN).text

    withdraw = reverse("withdraw-consent", args=[Consent.objects.get().pk])
    assert clinician.get(withdraw).status_code == 405
    assert "Withdrew consent" in clinician.post(withdraw, follow=True).text
    assert "already been withdrawn" in clinician.post(withdraw, follow=True).text
    assert "Withdrawn" in clinician.get("/research/").text

    listing = clinician.post(page, {"given_by": "wearer", "given_on": "2026-02-01"}, follow=True)
    assert "since 1 Feb 2026" in listing.text
    history = clinician.get(page).text.partition("History")[2]
    steps = [history.index(s) for s in ("Given on 1 Feb", "Withdrawn", "Given on 5 Jan")]
    assert steps == sorted(steps)
    assert history.count("Recorded by Simulated clinician") == 3


@pytest.mark.parametrize(
    ("day", "cause"),
    [(date.today() + timedelta(days=2), "in the future"), (date(1926, 1, 5), "year 2000")],
    ids=["future", "past"],
)
def test_an_impossible_date_of_consent_is_refused(ward, day, cause):
    given = GIVEN | {"given_on": day}
    page = ward.browser("clinician").post(reverse("consent", args=[ward.resident.pk]), given)
    answer = ward.api("clinician").post(API, given | {"wearer": ward.resident.pk})
    assert cause in page.text
    assert cause in answer.json()["given_on"][0]
    assert not Consent.objects.exists()


def test_the_api_records_lists_and_withdraws(ward, other_ward):
    api, given = ward.api("clinician"), GIVEN | {"wearer": ward.resident.pk}
    assert "wearer" in api.post(API, GIVEN | {"wearer": other_ward.resident.pk}).json()
    first = api.post(API, given).json()
    assert first["recorded_by"] == str(ward.users["clinician"].pk)
    assert "already in force" in api.post(API, given).json()["non_field_errors"][0]
    assert api.post(f"{API}{first['id']}/withdraw/").json()["withdrawn_by"] == first["recorded_by"]
    assert api.post(f"{API}{first['id']}/withdraw/").status_code == 409
    second = api.post(API, given).json()

    def listed(query):
        return [each["id"] for each in api.get(API + query).json()["results"]]

    assert listed("") == [second["id"], first["id"]]
    assert listed("?in_force=true") == [second["id"]]
    assert listed("?in_force=false") == [first["id"]]


def test_more_people_take_no_more_queries(ward):
    clinician = ward.browser("clinician")

    def queries():
        with CaptureQueriesContext(connection) as seen:
            assert "In force" in clinician.get("/research/").text
        return len(seen)

    consent(ward)
    few = queries()
    for number in range(5):
        consent(ward, wearer_with_band(ward, number)[0])
    assert queries() == few
