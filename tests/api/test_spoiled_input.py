"""Every field of every route and page, spoiled in turn. CI sends a seeded share of the cases."""

import copy
import os
import random
import re
from collections import Counter
from urllib.parse import urlencode, urljoin, urlsplit

import pytest
from django.db import transaction
from django.test import Client
from django.urls import reverse

from tests.access.rules import PAGES, address, routes
from tests.api import spoiling
from tests.api.home import Home, operations, published_schema

IS_LONG = "FUZZ_EXAMPLES" in os.environ
PUBLIC_FORMS = ["sign-in", "forgotten-password"]
FORM = "application/x-www-form-urlencoded"
# Read by a page without being a field of its forms.
UNLISTED_NAMES = ["page", "day", "next", "name", "code"]
UNLISTED = ["a\0b", "9" * 30, "0001-01-01", "9999-12-31"]


@pytest.fixture
def home(ward, sealed):
    return Home(ward)


def send(client, method, url, body="", media_type=FORM, headers=None):
    """And undo it, so that the next request meets the same records."""
    client.raise_request_exception = False
    with transaction.atomic():
        answer = client.generic(method, url, body, media_type, headers=headers)
        if answer.streaming:
            answer.getvalue()
        elif answer.status_code == 302 and method == "POST":
            answer = client.get(urljoin(url, answer.url))  # what was stored must also show
        transaction.set_rollback(True)
    return answer


def some(cases, count):
    cases = list(cases)
    return cases if IS_LONG else random.Random(1).sample(cases, count)


def api_cases(home):
    components = published_schema()["components"]["schemas"]
    for method, path, operation in operations():
        url, query = home.address(path), home.query(operation)
        for each in operation.get("parameters", []):
            if each["in"] == "query":
                for value in spoiling.spoilers(spoiling.kind_of(each["schema"])):
                    spoilt = urlencode(query | {each["name"]: value})
                    yield operation, (method, f"{url}?{spoilt}")
        for media_type, content in list(content_of(operation).items())[:1]:
            sound = home.body(operation)
            if "application/json" in content_of(operation):
                media_type = "application/json"
            for body in spoiling.spoiled(sound, content["schema"], components):
                if isinstance(body, dict) or media_type == "application/json":
                    yield operation, (method, url, *spoiling.encoded(body, media_type))


def content_of(operation):
    return operation.get("requestBody", {}).get("content", {})


def test_no_value_in_any_field_of_the_api_causes_a_server_error(home, crashes):
    client, statuses, faults = Client(), Counter(), {}
    for operation, request in some(api_cases(home), 100):
        status = send(client, *request, headers=home.authorization(operation)).status_code
        statuses[status] += 1
        if str(status) not in operation["responses"]:
            faults[operation["operationId"], status, *crashes[-1:]] = ascii(request)[:400]
    print(f"\nAPI: {statuses.total()} requests, {dict(sorted(statuses.items()))}")
    assert not faults, "\n".join(map(str, faults.items()))


def page_cases(home, client):
    pages = [address(*route, home.records) for _, text in PAGES for route in routes(text)]
    seen = set()
    for page in [*pages, *(address(name, "", {}) for name in PUBLIC_FORMS)]:
        answer = send(client, "GET", page)
        if answer.status_code != 200 or "html" not in answer["Content-Type"]:
            continue
        forms = spoiling.Forms(answer.text).found
        for value in UNLISTED:
            yield "", value, ("GET", f"{page}?{urlencode(dict.fromkeys(UNLISTED_NAMES, value))}")
        for method, action, values, kinds in forms:
            url = urlsplit(urljoin(page, action)).path
            key = (method, re.sub("[0-9a-f-]{36}", "", url), *kinds)
            if key in seen:
                continue
            seen.add(key)
            for name, kind in kinds.items():
                for value in spoiling.spoilers(kind):
                    body = values | {name: value}
                    if method == "GET":
                        yield name, value, (method, f"{url}?{urlencode(body)}")
                    else:
                        media_type = "multipart/form-data" if "file" in kinds.values() else FORM
                        yield name, value, (method, url, *spoiling.encoded(body, media_type))


@pytest.mark.skipif(not IS_LONG, reason="Part of the long run in CONTRIBUTING.md")
def test_no_value_in_any_field_of_a_page_causes_a_server_error(home, crashes):
    client, statuses, faults = home.ward.browser(home.user), Counter(), {}
    signed_in = copy.deepcopy(client.cookies)
    for name, value, request in list(page_cases(home, client)):
        client.cookies = copy.deepcopy(signed_in)  # a form may have signed out
        status = send(client, *request).status_code
        statuses[status] += 1
        if status >= 500:
            faults[request[0], request[1][:70].split("?")[0], name, *crashes[-1:]] = ascii(value)[
                :40
            ]
    print(f"\nPages: {statuses.total()} requests, {dict(sorted(statuses.items()))}")
    assert not faults, "\n".join(map(str, faults.items()))


@pytest.mark.parametrize(("zone", "year"), [("Pacific/Auckland", "0001"), ("America/Adak", "9999")])
def test_a_time_or_period_past_the_calendars_ends_is_refused_in_words(ward, zone, year):
    ward.set_zone(zone)
    moment = f"{year}-01-01T00:00" if year == "0001" else f"{year}-12-31T23:59"
    admin, period = ward.browser("administrator"), {"wearer": ward.resident.pk, "start": moment}
    answers = [
        admin.post(reverse("correct-period", args=[ward.period.pk]), period),
        admin.post("/api/v1/wear-periods/", period | {"band": ward.band.pk}),
        ward.api("nurse").post("/api/v1/alerts/missed/", {"occurred_at": moment}),
    ]
    assert all("That year cannot" in each.text for each in answers)
    assert "36500" in admin.post(reverse("retention"), {"signal_days": "9" * 30}).text
