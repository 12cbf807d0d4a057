import subprocess
import tomllib

from django.core.management import call_command
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT
from tests.support.site import MANAGE, environment


def test_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out


def test_the_openapi_schema_is_valid_and_needs_no_guesses(capsys):
    call_command("spectacular", "--validate", "--fail-on-warn")
    assert "/api/v1/logs/{id}/file/" in capsys.readouterr().out


def test_the_pinned_versions_are_ones_that_the_package_allows():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = {canonicalize_name(n): v for n, v in (x.split("==") for x in lines if "==" in x)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_health_fails_without_a_broker_and_worker_and_says_which(db, client):
    answer = client.get("/healthz")
    assert answer.status_code == 503
    failing = dict.fromkeys(["broker", "worker", "monitor"], False)
    assert answer.json()["checks"] == {"database": True, **failing}


def test_behind_an_https_proxy_cookies_are_secure_and_the_name_is_allowed(tmp_path):
    env = environment(tmp_path) | {"CARECENTER_HTTPS": "1", "CARECENTER_ALLOWED_HOSTS": "a.example"}
    script = """
from django.core.management import call_command; from django.test import Client
call_command("migrate", verbosity=0)
page = Client().get("/set-up/", headers={"Host": "a.example", "X-Forwarded-Proto": "https"})
print(page.status_code, page.wsgi_request.is_secure(), page.cookies["csrftoken"]["secure"])
"""
    output = subprocess.check_output([*MANAGE, "shell", "-v0", "-c", script], env=env, text=True)
    assert output.split() == ["200", "True", "True"]
