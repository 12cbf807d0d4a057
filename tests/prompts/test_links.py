import re

import pytest
from django.test import Client

from alerts.models import Alert
from prompts.models import Phone, Prompt
from prompts.phones import issue_link
from residents.models import Wearer
from tests.prompts.asking import live_alert


def status_with(secret, path="/api/v1/prompt/"):
    return Client().get(path, headers={"Authorization": f"Bearer {secret}"}).status_code


def secret_in(page):
    return re.search(r'href="http://testserver/prompt/#([\w-]+)"', page.text)[1]


def test_a_link_is_shown_once_stored_hashed_replaced_and_revoked(ward):
    nurse, url = ward.browser("nurse"), f"/residents/{ward.resident.pk}/prompt/"
    assert "Tick this" in nurse.post(url).text
    assert not Phone.objects.exists()
    first = secret_in(nurse.post(url, {"can_answer": "on"}))
    assert first not in nurse.get(url).text + str(Phone.objects.values().get())
    assert nurse.post(url, {"can_answer": "on"}).status_code == 302  # the page was reloaded
    assert status_with(first) == 200
    second = secret_in(nurse.post(url, {"can_answer": "on", "replaces": Phone.objects.get().pk}))
    assert (status_with(first), status_with(second)) == (401, 200)
    ward.browser("clinician").post(url + "turn-off/")
    assert status_with(second) == 401
    assert live_alert(ward).held_until is None
    chosen = ward.resident.prompt_choices.order_by("at").values_list("kind", "user__username")
    assert [*chosen] == [
        ("on", "nurse-home"),
        ("new_link", "nurse-home"),
        ("off", "clinician-home"),
    ]


def test_an_archived_resident_has_no_link(phone):
    Wearer.objects.update(archived=True)
    assert status_with(phone.secret) == 401
    url = f"/residents/{phone.ward.resident.pk}/prompt/"
    again = {"can_answer": "on", "replaces": Phone.objects.get().pk}
    assert "is archived" in phone.ward.browser("nurse").post(url, again).text


def test_a_link_opens_nothing_else_and_nothing_else_opens_its_routes(phone):
    assert status_with(phone.secret, "/api/v1/alerts/") == 401
    for client in (Client(), phone.ward.api("nurse"), phone.ward.browser("nurse")):
        assert client.get("/api/v1/prompt/").status_code == 401
        assert client.post("/api/v1/prompt/answer/").status_code == 401


def test_a_phone_sees_no_name_and_no_question_but_its_own(phone):
    alert, ward = phone.fall(), phone.ward
    assert "Simulated" not in str(phone.look())
    secret = issue_link(ward.add(Wearer, name="Simulated neighbour"), ward.users["nurse"])
    phone.client = Client(headers={"Authorization": f"Bearer {secret}"})
    assert phone.look()["question"] is None
    assert phone.post({"answer": "ok", "question": alert.prompt.pk}).status_code == 409
    assert Prompt.objects.get().answer == ""


@pytest.mark.parametrize(
    "body",
    [
        *("{", "[]", "null", '{"answer": NaN}', '{"answer": "none"}', '{"answer": "ok"}'),
        *(
            r'{"answer": "\ud800"}',
            r'{"answer": ["ok"]}',
            r'{"answer": "ok", "question": "\u0000"}',
        ),
    ],
)
def test_a_bad_answer_is_refused_and_changes_nothing(phone, body):
    phone.fall()
    assert phone.post(body).status_code == 400
    assert (Prompt.objects.get().answer, Alert.objects.get().state) == ("", "open")


def test_staff_see_past_answers_and_whether_the_page_is_open(phone):
    nurse, url = phone.ward.browser("nurse"), f"/residents/{phone.ward.resident.pk}/prompt/"
    assert "has never been opened" in nurse.get(url).text
    alert = phone.fall()
    phone.wait(4)
    phone.tap("fell_ok", alert)
    page = nurse.get(url).text
    assert re.search(r"I fell but I&#x27;m OK.*after 4\ss", page)
    assert "The page is open on their phone" in page
