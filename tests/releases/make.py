"""Stores a simulated site, and the public surface, for this version. Run once for each release."""

import hashlib
import json
import os
import secrets
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import django

from carecenter import __version__
from tests.support import ROOT


def migration_digests():
    return {
        str(path.relative_to(ROOT)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in sorted(ROOT.glob("[a-z]*/migrations/0*.py"))
    }


def _fill():
    from django.core.management import call_command

    from alerts import triage
    from audit import trail
    from privacy.models import Retention
    from signin import codes
    from tests.api.home import Home
    from tests.escalation.support import add_contact, raise_alert
    from tests.support.ward import PASSWORD, Ward

    call_command("migrate", verbosity=0)
    home = Home(ward := Ward("home"))
    add_contact(ward, "Night phone", "json://127.0.0.1:9/simulated", 0)
    ward.add(Retention, signal_days=36_500, location_days=36_500)
    codes.confirm(codes.offer(ward.users["clinician"]))
    triage.take(alert := raise_alert(ward), ward.users["nurse"])
    triage.close(alert, ward.users["nurse"], outcome="fall", injury="minor", note="Grazed élbow")
    trail.note(ward.facility, home.user, trail.Kind.CHANGED, [ward.resident.pk], "change-wearer")
    ward.days()
    return {"token": home.tokens["token"], "password": PASSWORD}


def _make(folder, home):
    key = secrets.token_hex(32)
    os.environ.update(DATABASE_URL="", REDIS_URL="", DJANGO_SETTINGS_MODULE="carecenter.settings")
    os.environ.update(CARECENTER_HOME=str(home), CARECENTER_SECRET_KEY=key)
    django.setup()
    from carecenter.backup.writing import write_backup
    from tests.api.home import published_schema
    from tests.releases.answers import answers_of
    from tests.releases.surface import surface

    known = _fill() | {"secret_key": key}
    folder.mkdir()
    write_backup(folder / "backup.zip")
    shutil.copytree(home / "files", folder / "home" / "files")
    with closing(sqlite3.connect(home / "carecenter.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(folder / "home" / "carecenter.sqlite3")])
    with closing(sqlite3.connect(folder / "home" / "carecenter.sqlite3")) as copy:
        copy.executescript("PRAGMA journal_mode=DELETE; PRAGMA page_size=512; VACUUM")  # smaller
    contents = {
        "simulated-secrets": known,
        "answers": answers_of(known),
        "migrations": migration_digests(),
        "openapi": published_schema(),
        "surface": surface(),
    }
    for name, content in contents.items():
        (folder / f"{name}.json").write_text(json.dumps(content, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    if (target := Path(__file__).parent / __version__).exists():
        raise SystemExit(f"{target} is released, and must never change. Raise the version first.")
    with tempfile.TemporaryDirectory() as scratch:
        _make(target, Path(scratch))
