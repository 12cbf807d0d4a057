import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.urls import reverse

from residents.accounts import set_roles
from residents.models import User
from tests.signin.steps import is_in, sign_in
from tests.support import wait_for

NEW = "another simulated one"
FORGOTTEN = "/sign-in/forgotten/"


def choose(link):
    client = Client()
    form = {"new_password1": NEW, "new_password2": NEW}
    answer = client.post(client.get(link).get("Location", link), form, follow=True)
    assert not is_in(client)
    return "is changed" in answer.text


def link_from_the_administrator(ward):
    page = reverse("help-user", args=[ward.users["nurse"].pk])
    answer = ward.browser("administrator").post(page, {"do": "link"})
    return re.search('id="link">(.*?)<', answer.text)[1] if answer.status_code == 200 else None


@pytest.fixture
def mail(ward, settings, mailoutbox):
    settings.CARECENTER_SENDS_EMAIL, settings.CARECENTER_URL = True, "https://care.example.org"
    User.objects.filter(username="nurse-home").update(email="nurse@example.org")
    return mailoutbox


def test_an_emailed_link_works_once_ends_other_sessions_and_ends_the_wait(ward, mail):
    elsewhere = ward.browser("nurse")
    for _ in range(5):
        sign_in(password="forgotten")
    asked = ["nobody", "clinician-home", "Nurse@example.org"]
    answers = [Client().post(FORGOTTEN, {"username": who}, follow=True).text for who in asked]
    assert all("a link is on its way" in each for each in answers)
    (letter,) = wait_for(lambda: mail, "the email")
    assert letter.to == ["nurse@example.org"]
    link = re.search(r"https://care.example.org(/\S+)", letter.body)[1]
    assert [choose(link), choose(link)] == [True, False]
    assert not is_in(elsewhere)
    assert sign_in(password=NEW).url == "/"


def test_an_inbox_cannot_be_flooded(mail):
    answers = [Client().post(FORGOTTEN, {"username": "nurse-home"}) for _ in range(6)]
    assert "Too many" in answers[-1].text
    wait_for(lambda: len(mail) == 5, "five emails")


def test_without_email_an_administrator_gives_a_link_that_lasts_an_hour(ward, monkeypatch):
    assert "<form" not in Client().get(FORGOTTEN).text
    link = link_from_the_administrator(ward)
    with monkeypatch.context() as patch:
        patch.setattr(default_token_generator, "_now", lambda: datetime.now() + timedelta(hours=2))
        assert not choose(link)
    assert choose(link)


def test_no_link_is_given_for_an_account_that_reaches_elsewhere(ward, other_ward):
    set_roles(ward.users["nurse"], other_ward.facility, ["nurse"])
    assert link_from_the_administrator(ward) is None
