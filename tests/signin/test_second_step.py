import base64
import hmac
import re
import time

import pytest
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.urls import reverse

from tests.signin.steps import is_in, sign_in
from tests.support.ward import PASSWORD

PAGE, CODE_PAGE = "/account/second-step/", "/sign-in/code/"


def app_code(secret, at=None):
    """RFC 6238, worked out apart from the site's library."""
    period = int((at or time.time()) // 30)
    digest = hmac.digest(base64.b32decode(secret), period.to_bytes(8), "sha1")
    return f"{int.from_bytes(digest[digest[-1] & 15 :][:4]) % 2**31 % 10**6:06}"


@pytest.fixture
def app(ward, wait):
    """The nurse's secret and recovery codes."""
    browser = ward.browser("nurse")
    secret = re.search('id="secret">(\\w+)', browser.get(PAGE).text)[1]
    assert "code is wrong" in browser.post(PAGE, {"code": "12345", "password": PASSWORD}).text
    assert (
        "not your password" in browser.post(PAGE, {"code": app_code(secret), "password": "x"}).text
    )
    form = {"code": app_code(secret), "password": PASSWORD}
    recovery = re.findall("<code>(.*?)<", browser.post(PAGE, form).text)
    browser.post(PAGE, form)  # a reload must not turn it off again
    wait(30)
    return secret, recovery


def gets_in(code):
    client = Client()
    assert sign_in(client).url == CODE_PAGE
    assert not is_in(client)
    client.post(CODE_PAGE, {"code": code})
    return is_in(client)


def test_this_tests_app_agrees_with_the_standards_own_example():
    assert app_code(base64.b32encode(b"12345678901234567890"), at=1111111109) == "081804"


def test_a_code_works_once_and_only_about_its_own_time(app):
    secret, _ = app
    assert not gets_in(app_code(secret, time.time() + 90))
    code = app_code(secret)
    assert [gets_in(f"{code[:3]} {code[3:]}"), gets_in(code)] == [True, False]


def test_a_recovery_code_works_once_and_nothing_is_stored_in_the_clear(app):
    secret, recovery = app
    assert [gets_in(recovery[0].lower()), gets_in(recovery[0])] == [True, False]
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM signin_secondstep, signin_recoverycode")
        stored = str(cursor.fetchall())
    assert not any(each.replace("-", "") in stored for each in [secret, *recovery])


def test_codes_cannot_be_guessed_by_signing_in_again_and_again(app):
    assert not any(gets_in("000000") for _ in range(5))
    assert not gets_in(app_code(app[0]))


def test_the_code_alone_or_too_late_is_not_enough(app, wait):
    client = Client()
    assert client.post(CODE_PAGE, {"code": app_code(app[0])}).url == "/sign-in/"
    sign_in(client)
    wait(601)
    client.post(CODE_PAGE, {"code": app_code(app[0])})
    assert not is_in(client)


def test_without_the_sites_key_only_recovery_codes_work(app, settings):
    settings.SECRET_KEY = "another key"
    assert [gets_in(app_code(app[0])), gets_in(app_code("")), gets_in(app[1][0])] == [
        *(False, False, True)
    ]


@pytest.mark.parametrize("by", ["themselves", "administrator", "operator"])
def test_it_can_be_turned_off(app, ward, by):
    if by == "themselves":
        ward.browser("nurse").post(PAGE, {"password": PASSWORD})
    elif by == "administrator":
        page = reverse("help-user", args=[ward.users["nurse"].pk])
        ward.browser(by).post(page, {"do": "second-step"})
    else:
        call_command("unlockuser", "nurse-home")
    assert sign_in().url == "/"
