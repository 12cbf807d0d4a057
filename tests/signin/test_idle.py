import pytest
from django.urls import reverse

from tests.access.roles import STAFF
from tests.access.rules import API, PAGES, address, furnish, routes
from tests.escalation.support import raise_alert, set_policy
from tests.signin.steps import is_in
from tests.support.ward import PASSWORD

POLL = {"HX-Request": "true"}


def test_polling_is_no_sign_of_a_person_but_a_tap_is(ward, wait):
    untouched, used = ward.browser("nurse"), ward.browser("nurse")
    for _ in range(2):
        wait(500)
        for url in (reverse("bell"), reverse("idle"), reverse("queue")):
            untouched.get(url, headers=POLL if url == reverse("queue") else {})
        used.post(reverse("idle"))
    untouched.post(reverse("idle"))  # too late
    assert (is_in(untouched), is_in(used)) == (False, True)


@pytest.mark.one_database
def test_a_locked_session_opens_no_record_by_any_route(ward, wait):
    records, client = furnish(ward), ward.browser(ward.add_user("all", *STAFF))
    wait(901)
    for *_, text in PAGES + API:
        for route in routes(text):
            for headers in ({}, POLL):
                answer = client.get(address(*route, records), headers=headers)
                is_open = route[0] in ("bell", "idle", "unlock", "take-alert")
                assert is_open or answer.status_code == 401 or "/unlock/" in answer.url, route
                assert ward.resident.name not in answer.text


def test_a_locked_screen_still_rings_without_names_and_the_alert_can_be_taken(ward, wait):
    set_policy(ward, with_names=True)
    screen = ward.browser("nurse")
    for _ in range(3):  # longer than a session's cookie lasts
        wait(2 * 24 * 3600)
        screen.get(reverse("bell"))
    alert = raise_alert(ward)
    bell = screen.get(reverse("bell"))
    assert "Room in home" in bell.json()["summary"]
    page = screen.post(bell.json()["take"], follow=True)
    alert.refresh_from_db()
    assert alert.taken_by == ward.users["nurse"]
    assert "<li>Urgent: Possible fall, Room in home" in page.text
    assert ward.resident.name not in bell.text + page.text

    unlock = page.redirect_chain[-1][0]
    assert "not your password" in screen.post(unlock, {"password": "wrong"}).text
    assert ward.resident.name in screen.post(unlock, {"password": PASSWORD}, follow=True).text


def test_a_token_does_not_time_out(ward, wait):
    api = ward.api("nurse")
    api.force_login(ward.users["nurse"])
    wait(901)
    assert api.get("/api/v1/alerts/").status_code == 200
