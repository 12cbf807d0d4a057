"""The two promises: stored data opens whole, and programs go on working. See CONTRIBUTING.md."""

import copy
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from carecenter.cli import main
from tests.api.home import published_schema
from tests.releases import surface
from tests.releases.answers import answers_of, lacking
from tests.releases.make import migration_digests
from tests.releases.openapi import Comparison
from tests.support import ROOT
from tests.support.site import environment

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def read(release, name):
    return json.loads((release / f"{name}.json").read_text())


@each_release
@pytest.mark.one_database
def test_its_data_folder_opens_whole(release, tmp_path):
    secrets, home = (
        read(release, "simulated-secrets"),
        shutil.copytree(release / "home", tmp_path / "home"),
    )
    env = environment(home) | {"CARECENTER_SECRET_KEY": secrets["secret_key"]}
    command = [sys.executable, "-m", "tests.releases.answers", json.dumps(secrets)]
    answers = json.loads(subprocess.check_output(command, env=env, cwd=ROOT))
    assert list(lacking(read(release, "answers"), answers)) == []


@each_release
def test_its_backup_of_sqlite_restores_whole_into_either_database(
    release, transactional_db, settings, tmp_path
):
    settings.MEDIA_ROOT = tmp_path
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    assert main(["restore", str(release / "backup.zip")]) == 0
    answers = answers_of(read(release, "simulated-secrets"))
    assert list(lacking(read(release, "answers"), answers)) == []


@each_release
def test_its_migrations_api_addresses_options_and_names_are_unbroken(release):
    assert read(release, "migrations").items() <= migration_digests().items()
    assert list(Comparison(read(release, "openapi"), published_schema()).breaks()) == []
    assert list(surface.breaks(read(release, "surface"), surface.surface())) == []


def test_lost_data_and_a_changed_signature_are_noticed():
    old = {"rows": [{"a": 1}]}
    assert not any(lacking(old, {"rows": [{"a": 1, "b": 2}]}))
    assert all(any(lacking(old, {"rows": rows})) for rows in ([], [{}], [{"a": 2}]))
    was = {"in order": ["a"], "all": ["a", "b"], "needed": ["a"]}
    assert not any(surface.breaks({"f": was}, {"f": was | {"all": ["a", "b", "c"]}}))
    for change in ({"in order": ["b", "a"]}, {"all": ["a"]}, {"needed": ["a", "b"]}):
        assert any(surface.breaks({"f": was}, {"f": was | change}))


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        (lambda paths, _: paths.pop("/api/v1/rooms/"), True),
        (lambda paths, _: paths["/api/v1/alerts/"]["get"]["parameters"].pop(), True),
        (lambda _, schemas: schemas["Room"]["properties"].pop("name"), True),
        (lambda _, schemas: schemas["Room"]["properties"]["name"].update(nullable=True), True),
        (lambda _, schemas: schemas["Room"]["properties"]["id"].update(type="integer"), True),
        (lambda _, schemas: schemas["RoomRequest"]["required"].append("archived"), True),
        (lambda _, schemas: schemas["RoomRequest"]["properties"]["name"].update(maxLength=9), True),
        (lambda _, schemas: schemas["WearerKind"]["enum"].pop(), True),
        (lambda _, schemas: schemas["WearerKind"]["enum"].append("visitor"), False),
        (lambda _, schemas: schemas["Room"]["properties"].update(floor={}), False),
    ],
)
def test_a_breaking_change_to_the_api_is_told_from_a_harmless_one(change, is_break):
    old = read(RELEASES[0], "openapi")
    new = copy.deepcopy(old)
    change(new["paths"], new["components"]["schemas"])
    assert any(Comparison(old, new).breaks()) == is_break
