"""Every route, as each kind of visitor. A new route fails here until it is given a rule."""

import re
from contextlib import contextmanager

import pytest
from django.db import transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import URLResolver, get_resolver, path, reverse

from devices.tokens import issue_token
from prompts.phones import issue_link
from residents.models import ApiToken
from tests.access.roles import STAFF
from tests.access.rules import API, DEVICES, PAGES, PUBLIC, SPECIAL, address, furnish, routes


def visit(client, url):
    response = client.get(url)
    return client.post(url) if response.status_code == 405 else response


def every_route(patterns=None):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        yield from every_route(each.url_patterns) if isinstance(each, URLResolver) else [each]


def unruled_routes():
    ruled = {name for *_, text in PAGES + API for name, _ in routes(text)}
    ruled = ruled.union(PUBLIC, SPECIAL, *DEVICES.values())
    return ruled ^ {each.name or str(each.pattern) for each in every_route()}


def test_every_route_has_a_rule_here():
    assert unruled_routes() == set()
    public = {r.name for r in every_route() if getattr(r.callback, "access_rule", "") == "public"}
    assert public == PUBLIC


def test_every_method_of_the_api_has_a_rule_here():
    offered = {
        (method, route.name)
        for route in every_route()
        if (view := getattr(route.callback, "cls", None))
        for method in ("get", "post", "put", "patch", "delete")
        if method in getattr(route.callback, "actions", dir(view))
        and route.name not in set().union(*DEVICES.values())
    }
    assert offered == {(method, name) for method, _, text in API for name, _ in routes(text)}


@pytest.fixture
def records(ward):
    return furnish(ward)


@contextmanager
def undone():
    """So that a visit which removes a record leaves it for the next."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.mark.one_database
def test_pages_need_a_login_a_role_and_the_same_facility(ward, other_ward, records):
    outsider = other_ward.browser(other_ward.add_user("all", *STAFF))
    roleless = ward.browser(ward.add_user("roleless"))
    browsers = {role: ward.browser(role) for role in STAFF}
    for allowed, name, kind in ((who, *route) for who, text in PAGES for route in routes(text)):
        url = address(name, kind, records)
        assert Client().get(url).url == f"/sign-in/?next={url}"
        assert Client().post(url).url == "/sign-in/?next=/"
        for refused in (roleless, *(browsers[role] for role in STAFF - allowed)):
            assert (refused.get(url).status_code, refused.post(url).status_code) == (403, 403), name
        with undone():
            seen = visit(outsider, url)
            if kind:
                assert seen.status_code == 404, name
                assert outsider.post(url).status_code in (404, 405), name
            else:
                assert not re.search(b"(Simulated|of|in) home", seen.getvalue()), name
        for role in allowed:
            with undone():
                assert visit(browsers[role], url).status_code in (200, 302), (name, role)


@pytest.mark.one_database
def test_the_api_needs_a_token_a_role_and_the_same_facility(ward, other_ward, records):
    clients = {role: (ward.api(role), other_ward.api(role)) for role in STAFF}
    for method, allowed, name, kind in ((*rule, *r) for *rule, text in API for r in routes(text)):
        url = address(name, kind, records)
        assert Client().generic(method, url).status_code == 401
        seen = clients[min(allowed)][1].generic(method, url)
        assert seen.status_code == 404 if kind else b"home" not in seen.getvalue(), name
        assert not any(str(record.pk).encode() in seen.getvalue() for record in records.values())
        for role, (client, _) in clients.items():
            with undone():
                status = client.generic(method, url).status_code
            expected = (200, 201, 202, 204, 400, 409) if role in allowed else (403,)
            assert status in expected, (name, role)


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
    assert unruled_routes() == {"forgotten/"}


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


def test_a_tap_after_the_session_has_ended_leads_back_to_a_page(ward):
    assert Client().post(reverse("take-alert", args=[ward.fall().pk])).url == "/sign-in/?next=/"
