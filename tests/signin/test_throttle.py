from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client

from signin.models import Tally
from tests.signin.steps import is_in, sign_in
from tests.support.ward import Ward


def guess(times, client=None, **options):
    return [sign_in(client, "a wrong guess", **options).text for _ in range(times)]


@pytest.mark.parametrize("username", ["nurse-home", "nobody"])
def test_the_wait_doubles_after_five_wrong_tries_and_tells_nothing_of_the_user(
    ward, wait, username
):
    answers = guess(6, username=username)
    assert ["Too many" in each for each in answers] == [False] * 5 + [True]
    assert "Wait 1 minute," in sign_in(username=username.upper(), REMOTE_ADDR="::1").text
    wait(61)
    assert "Wait 2 minutes" in guess(2, username=username)[1]
    wait(121)
    assert (sign_in(username=username).status_code == 302) == (username == "nurse-home")
    assert username not in str(list(Tally.objects.values()))


def test_a_stranger_cannot_lock_a_nurse_out_of_the_wards_own_browser(ward):
    phone = Client()
    sign_in(phone)
    phone.post("/sign-out/")
    guess(6)
    for number in range(30):
        guess(1, username=f"user{number}")
    assert "Too many" in sign_in(phone, username="clinician-home").text
    sign_in(phone)
    assert is_in(phone)
    assert "Too many" in guess(6, phone)[-1]


def test_one_address_cannot_try_many_usernames_whatever_it_claims_to_be(ward, settings):
    settings.CARECENTER_PROXY_COUNT = 1
    settings.CARECENTER_ALLOW_PLAIN_HTTP = True

    def answer(number, address):
        forwarded = {"X-Forwarded-For": f"198.51.100.{number}, {address}"}
        return guess(1, username=f"user{number}", headers=forwarded)[0]

    refused = ["Too many" in answer(n, f"2001:db8::{n}") for n in range(31)]
    assert refused == [False] * 30 + [True]
    assert "Too many" not in answer(31, "192.0.2.1")


def test_signing_in_often_is_no_fault(ward):
    assert all(sign_in().status_code == 302 for _ in range(35))


def test_guesses_made_at_once_are_all_counted(transactional_db):
    def is_checked(_):
        try:
            return "is wrong" in guess(1)[0]
        finally:
            connection.close()

    Ward("home")
    with ThreadPoolExecutor(10) as pool:
        assert sum(pool.map(is_checked, range(10))) == 5


@pytest.mark.parametrize(
    ("asked", "reached"),
    [("/alerts/closed/", "/alerts/closed/"), ("//example.org/", "/"), ("https://example.org", "/")],
)
def test_signing_in_leads_only_to_this_site(ward, asked, reached):
    assert sign_in(url=f"/sign-in/?next={asked}").url == reached
