"""Every route, as each kind of visitor. A new route fails here until it is given a rule."""

import re

import pytest
from django.http import HttpResponse
from django.test import Client
from django.urls import get_resolver, path, reverse

from devices.tokens import issue_token
from prompts.phones import issue_link
from residents.models import ApiToken
from tests.access.roles import STAFF
from tests.access.rules import API, DEVICES, PAGES, PUBLIC, SPECIAL, address, furnish, routes


def visit(client, url):
    response = client.get(url)
    return client.post(url) if response.status_code == 405 else response


def test_every_route_has_a_rule_here():
    named = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    ruled = {name for *_, text in PAGES + API for name, _ in routes(text)}
    assert named == ruled.union(PUBLIC, SPECIAL, *DEVICES.values())


@pytest.mark.parametrize(("allowed", "text"), PAGES, ids=[text.split()[0] for _, text in PAGES])
def test_pages_need_a_login_a_role_and_the_same_facility(ward, other_ward, allowed, text):
    records = furnish(ward)
    outsider = other_ward.browser(other_ward.add_user("all", *STAFF))
    roleless = ward.browser(ward.add_user("roleless"))
    for name, kind in routes(text):
        url = address(name, kind, records)
        assert Client().get(url).url == f"/sign-in/?next={url}"
        assert visit(roleless, url).status_code == 403
        seen = visit(outsider, url)
        assert (
            seen.status_code == 404 if kind else not re.search("(Simulated|of|in) home", seen.text)
        )
        for role in sorted(STAFF, key=lambda role: role in allowed):
            status = visit(ward.browser(role), url).status_code
            assert status in ((200, 302) if role in allowed else (403,)), (name, role)


@pytest.mark.parametrize(("method", "allowed", "text"), API, ids=range(len(API)))
def test_the_api_needs_a_token_a_role_and_the_same_facility(
    ward, other_ward, method, allowed, text
):
    records = furnish(ward)
    for name, kind in routes(text):
        url = address(name, kind, records)
        assert Client().generic(method, url).status_code == 401
        seen = other_ward.api(min(allowed)).generic(method, url)
        assert seen.status_code == 404 if kind else b"home" not in seen.content
        assert not any(str(record.pk).encode() in seen.content for record in records.values())
        for role in STAFF:
            status = ward.api(role).generic(method, url).status_code
            assert status in ((200, 201, 202, 204, 400, 409) if role in allowed else (403,)), (
                name,
                role,
            )


def test_a_devices_token_opens_its_own_routes_and_no_other(ward):
    records = furnish(ward)
    secrets = {
        "receiver": issue_token(records["receiver"]),
        "band": issue_token(ward.band),
        "phone": issue_link(ward.resident, ward.users["nurse"]),
    }
    clients = {k: Client(headers={"Authorization": f"Bearer {v}"}) for k, v in secrets.items()}
    for owner, names in DEVICES.items():
        for kind, client in (clients | {"user": ward.api("administrator"), "": Client()}).items():
            for name in names:
                answer = visit(client, reverse(name))
                assert (answer.status_code == 401) == (kind != owner), (name, kind)
    for client in clients.values():
        for method, _, text in API:
            for route in routes(text):
                assert client.generic(method, address(*route, records)).status_code == 401
        for _, text in PAGES:
            for route in routes(text):
                assert client.get(address(*route, records)).url.startswith("/sign-in/")


urlpatterns = [
    path("forgotten/", lambda request: HttpResponse("private")),
    *get_resolver("carecenter.urls").url_patterns,
]


@pytest.mark.urls(__name__)
def test_a_view_without_a_rule_is_refused(ward):
    assert ward.browser("administrator").get("/forgotten/").status_code == 403


def test_only_its_owner_can_revoke_a_token(ward):
    api = ward.api("nurse")
    url = reverse("revoke-token", args=[ApiToken.objects.get().pk])
    assert ward.browser("administrator").post(url).status_code == 404
    assert api.get("/api/v1/alerts/").status_code == 200
    ward.browser("nurse").post(url)
    assert api.get("/api/v1/alerts/").status_code == 401


def test_the_simulated_log_and_fall_are_offered_only_in_the_demo(ward, settings):
    assert ward.browser("nurse").post(reverse("stage-event")).status_code == 404
    assert ward.browser("nurse").get(reverse("sample-log")).status_code == 404
    settings.CARECENTER_DEMO = True
    assert ward.browser("nurse").get(reverse("sample-log")).content.startswith(b"time,x,y,z")
    assert Client().get(reverse("sample-log")).status_code == 302


@pytest.mark.parametrize(
    ("role", "page"),
    [("nurse", "/alerts/"), ("clinician", "/today/"), ("administrator", "/manage/")],
)
def test_each_role_lands_on_its_own_work(ward, role, page):
    assert ward.browser(role).get("/").url == page


def test_names_and_notes_stay_text_on_every_page(ward):
    records = furnish(ward)
    markup = '<img src=x onerror="x">'
    for record in [*records.values(), *ward.users.values()]:
        texts = {"name", "label", "drug", "note", "error", "group"} & vars(record).keys()
        if texts:
            type(record).objects.filter(pk=record.pk).update(**dict.fromkeys(texts, markup))
    client = ward.browser(ward.add_user("all", *STAFF))
    client.post(reverse("take-alert", args=[records["alert"].pk]))
    pages = [client.get(address(*route, records)) for _, text in PAGES for route in routes(text)]
    html = [
        page.text for page in pages if page.status_code == 200 and "html" in page["Content-Type"]
    ]
    assert len(html) > 30
    assert all("<img" not in page and "&lt;img" in page for page in html)


def test_a_tap_after_the_session_has_ended_leads_back_to_a_page(ward):
    assert Client().post(reverse("take-alert", args=[ward.fall().pk])).url == "/sign-in/?next=/"
