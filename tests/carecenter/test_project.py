import tomllib

from django.core.management import call_command
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT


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
