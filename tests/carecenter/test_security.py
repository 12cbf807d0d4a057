"""What stops the start, and what every answer carries."""

import runpy
import subprocess

import pytest
from django.core import checks
from django.core.management import call_command
from django.test import Client

from tests.support.site import MANAGE, environment

URL = {"CARECENTER_URL": "https://care.example.org"}
OTHER_KEY = "q7" + "Zx1-Kp9_" * 7
PROXIED = {"Host": "care.example.org", "X-Forwarded-Proto": "https"}


@pytest.fixture
def configure(settings, monkeypatch, db):
    """Takes variables, and gives the reasons why the site would not start with them."""

    def configure(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        for name, value in runpy.run_module("carecenter.settings._security").items():
            if name.isupper() and not name.startswith("_"):
                setattr(settings, name, value)
        return " ".join(each.msg for each in checks.run_checks(None, ["start"], False, ["default"]))

    return configure


pytestmark = pytest.mark.filterwarnings("ignore:'carecenter.settings._security' found in")


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"CARECENTER_SECRET_KEY": "change-me" * 9}, "placeholder"),
        ({"CARECENTER_SECRET_KEY": "q7Zx1-Kp9"}, "too short"),
        (URL | {"CARECENTER_DEBUG": "1"}, "CARECENTER_DEBUG is on"),
        ({"CARECENTER_ALLOWED_HOSTS": "*"}, "wildcard"),
        ({"_CARECENTER_LISTENS_ON": "0.0.0.0"}, "unencrypted"),
        ({"_CARECENTER_LISTENS_ON": ""}, "unencrypted"),
        ({"_CARECENTER_LISTENS_ON": "::1", "CARECENTER_ALLOWED_HOSTS": "a.example"}, "unencrypted"),
        (URL | {"CARECENTER_HTTPS": "off"}, "disagree"),
        ({"CARECENTER_HTTPS": "ture"}, "must be on or off"),
        ({"CARECENTER_METRICS_TOKEN": "short"}, "under 16"),
        ({"CARECENTER_IDLE_MINUTES": "0"}, "from 1 to"),
        ({"CARECENTER_EMAIL_URL": "smtp://localhost"}, "needs CARECENTER_URL"),
        (URL | {"CARECENTER_EMAIL_URL": "smtp://a:b@mail.example"}, "its password unencrypted"),
    ],
)
def test_an_unsafe_setting_is_named(configure, variables, cause):
    assert cause in configure(**variables)


def test_the_defaults_and_a_site_behind_a_proxy_are_safe_and_pass_the_deploy_check(configure):
    for variables in ({}, URL | {"_CARECENTER_LISTENS_ON": "0.0.0.0"}):
        assert configure(**variables) == ""
        assert checks.run_checks(tags=["security"], include_deployment_checks=True) == []


def test_the_start_stops_with_the_reason_and_no_traceback(tmp_path):
    env = environment(tmp_path) | {"CARECENTER_SECRET_KEY": "secret"}
    done = subprocess.run([*MANAGE, "serve", "--port=0"], env=env, capture_output=True, timeout=90)
    assert done.returncode == 1
    assert done.stderr.startswith(b"CareCenter will not start.\nThe secret key")


def test_a_process_with_another_key_is_stopped_unless_it_also_has_the_old_one(configure, settings):
    assert configure() == ""
    old = settings.SECRET_KEY
    assert "another secret key" in configure(CARECENTER_SECRET_KEY=OTHER_KEY)
    assert configure(CARECENTER_SECRET_KEY_FALLBACKS=old) == ""
    call_command("reseal")
    assert configure(CARECENTER_SECRET_KEY_FALLBACKS="") == ""
    assert "another secret key" in configure(CARECENTER_SECRET_KEY="")
    call_command("adoptkey")
    assert configure() == ""


def test_behind_a_proxy_cookies_are_secure_and_plain_http_is_turned_away(configure):
    configure(**URL)
    page = Client().get("/set-up/", headers=PROXIED)
    assert (page.status_code, page.cookies["csrftoken"]["secure"]) == (200, True)
    assert "max-age=31536000" in page["Strict-Transport-Security"]
    plain = Client().get("/set-up/", headers=PROXIED | {"X-Forwarded-Proto": "http"})
    assert plain.url == "https://care.example.org/set-up/"
    assert Client().get("/set-up/", headers=PROXIED | {"Host": "other.example"}).status_code == 400


def test_plain_http_works_from_this_machine_alone(db):
    assert not Client().get("/set-up/").cookies["csrftoken"]["secure"]
    assert Client().get("/set-up/", REMOTE_ADDR="192.0.2.1").status_code == 301
    assert "checks" in Client().get("/healthz", REMOTE_ADDR="192.0.2.1").json()


@pytest.mark.parametrize("url", ["/set-up/", "/nowhere/", "/api/v1/alerts/"])
def test_the_content_policy_allows_nothing_inline_or_from_elsewhere(db, client, url):
    policy = dict(p.split(" ", 1) for p in client.get(url)["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == policy["script-src"] == policy["style-src"] == "'self'"
    assert policy["frame-ancestors"] == policy["base-uri"] == "'none'"
