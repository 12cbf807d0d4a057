import re

import pytest
from django.test import Client
from django.urls import reverse

from residents.accounts import set_roles
from residents.models import ApiToken, Facility, User
from tests.support.ward import PASSWORD

NEW_USER = {"name": "Simulated user", "username": "new", "new_password": PASSWORD}


def roles_of(user):
    return sorted(user.grants.values_list("role", flat=True))


def test_the_first_administrator_needs_the_code_and_can_be_made_once(db, client, settings):
    form = NEW_USER | {"facility-name": "Simulated home", "facility-time_zone": "Asia/Taipei"}
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/set-up/"
    assert "not the code" in client.post("/set-up/", form | {"code": "guess"}).text
    assert not Facility.objects.exists()
    form["code"] = settings.CARECENTER_SETUP_CODE
    assert client.post("/set-up/", form).url == "/manage/"
    assert Client().post("/set-up/", form | {"username": "second"}).url == "/sign-in/"
    assert roles_of(User.objects.get()) == ["administrator"]


def test_a_new_user_can_sign_in_with_their_roles(ward, client):
    form = NEW_USER | {"roles": ["nurse", "clinician"]}
    ward.browser("administrator").post(reverse("add-user"), form)
    response = client.post("/sign-in/", {"username": "new", "password": PASSWORD}, follow=True)
    assert response.redirect_chain[-1][0] == "/alerts/"
    assert roles_of(User.objects.get(username="new")) == ["clinician", "nurse"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"username": "NURSE-home"}, "username is taken"),
        ({"new_password": "password"}, "too common"),
        ({"roles": []}, "at least one role"),
    ],
)
def test_a_bad_user_is_refused_in_plain_words(ward, change, cause):
    form = NEW_USER | {"roles": ["nurse"]} | change
    assert cause in ward.browser("administrator").post(reverse("add-user"), form).text
    assert User.objects.count() == 3


def test_someone_who_leaves_loses_their_session_and_tokens(ward):
    nurse, browser, api = ward.users["nurse"], ward.browser("nurse"), ward.api("nurse")
    form = {"name": nurse.name, "username": nurse.username, "roles": ["nurse"]}
    ward.browser("administrator").post(reverse("change-user", args=[nurse.pk]), form)
    assert browser.get("/alerts/").status_code == 302
    assert api.get("/api/v1/alerts/").status_code == 401


def test_an_administrator_cannot_lock_themselves_out(ward):
    admin = ward.users["administrator"]
    url, form = reverse("change-user", args=[admin.pk]), {"name": "A", "username": "a"}
    assert "cannot give up" in ward.browser(admin).post(url, form | {"roles": ["nurse"]}).text
    ward.browser(admin).post(url, form | {"roles": ["administrator"]})
    admin.refresh_from_db()
    assert (admin.name, admin.is_active, roles_of(admin)) == ("A", True, ["administrator"])


def test_an_administrator_cannot_take_over_an_account_that_reaches_elsewhere(ward, other_ward):
    nurse = ward.users["nurse"]
    set_roles(nurse, other_ward.facility, ["administrator"])
    form = NEW_USER | {"new_password": "another simulated one", "roles": ["clinician"]}
    ward.browser("administrator").post(reverse("change-user", args=[nurse.pk]), form)
    nurse.refresh_from_db()
    assert nurse.check_password(PASSWORD)
    assert (nurse.is_active, roles_of(nurse)) == (True, ["administrator", "clinician"])


def test_a_token_is_shown_once_and_stored_hashed(ward):
    browser = ward.browser("nurse")
    secret = re.search(r"cc_[\w-]+", browser.post("/account/", {"name": "Script"}).text)[0]
    assert secret not in browser.get("/account/").text
    assert secret not in str(list(ApiToken.objects.values()))
    answer = Client().get("/api/v1/facility/", headers={"Authorization": f"Bearer {secret}"})
    assert answer.json()["name"] == "Simulated home"


def test_a_user_changes_their_own_password_and_stays_signed_in(ward):
    browser, new = ward.browser("nurse"), "another simulated one"
    form = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    assert "is changed" in browser.post(reverse("change-password"), form, follow=True).text
    assert User.objects.get(username="nurse-home").check_password(new)
