import json
import random
import shutil
import threading
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection

from carecenter.backup import writing
from carecenter.cli import main
from devices.models import BandLog
from escalation.models import Contact
from privacy.retention import remove_signal
from privacy.tasks import prune
from residents.models import Facility
from tests.access.rules import furnish
from tests.escalation.support import add_contact, raise_alert
from tests.support.logs import NOON, counts_csv
from tests.support.ward import Ward


@pytest.fixture
def ward(transactional_db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    return Ward("home")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.backup"


def run(command, file):
    """The exit status, or the refusal."""
    try:
        return main([command, str(file)])
    except SystemExit as refusal:
        return refusal.code


def everything():
    tables = [m for m in apps.get_models(True) if m._meta.app_label not in ("auth", "contenttypes")]
    rows = {m._meta.label: list(m._base_manager.order_by("pk").values()) for m in tables}
    return rows, {log.pk: log.file.read() for log in BandLog.objects.exclude(file="")}


def wipe():
    call_command("flush", interactive=False)
    shutil.rmtree(default_storage.location, ignore_errors=True)


def is_empty():
    files = [each for each in Path(default_storage.location).rglob("*") if each.is_file()]
    return not files and not Facility.objects.exists()


def test_a_round_trip_to_a_site_with_another_key_changes_nothing(ward, file, settings):
    furnish(ward)
    add_contact(ward, "Désk \u2028", "json://127.0.0.1:1/s3cret", 0)
    before = everything()
    assert run("backup", file) == 0
    assert file.stat().st_mode & 0o777 == 0o600
    with zipfile.ZipFile(file) as archive:
        assert not any(b"s3cret" in archive.read(name) for name in archive.namelist())
    assert "already holds data" in run("restore", file)
    assert everything() == before

    wipe()
    assert "is empty" in run("backup", file)
    settings.SECRET_KEY = "the new machine's key"
    assert run("restore", file) == 0
    assert everything() == before
    assert Contact.objects.exclude(secret_url="").get().secret_url.endswith("s3cret")
    assert raise_alert(ward).history.get().pk > max(e["id"] for e in before[0]["alerts.AlertEvent"])


def test_the_site_writes_and_removes_during_a_backup_which_is_of_one_moment(
    ward, file, monkeypatch
):
    ward.upload(counts_csv([1]))
    write_rows, steps = writing.write_rows, []

    def beside(work):
        thread = threading.Thread(target=lambda: (work(), connection.close()))
        thread.start()
        thread.join()

    def meanwhile(model, member):
        count = write_rows(model, member)
        if model._meta.label == "analytics.LogResult" and len(steps) < 2:
            steps.append(len(steps))
            beside(lambda: ward.upload(counts_csv([len(steps)], NOON + timedelta(days=len(steps)))))
            if len(steps) == 1:  # a file that is in the snapshot, and has not been copied
                beside(lambda: (remove_signal([late.pk]), prune()))
        return count

    take_snapshot = writing._take_snapshot

    def after_a_late_upload(*arguments):
        nonlocal late
        late = late or ward.upload(counts_csv([9], NOON - timedelta(days=1)))
        return take_snapshot(*arguments)

    late = None
    monkeypatch.setattr(writing, "write_rows", meanwhile)
    monkeypatch.setattr(writing, "_take_snapshot", after_a_late_upload)
    assert run("backup", file) == 0
    assert BandLog.objects.count() == 4
    wipe()
    assert run("restore", file) == 0
    rows, files = everything()
    assert len(rows["devices.BandLog"]) == len(rows["analytics.LogResult"]) == len(ward.days()) == 3
    assert len(files) == 2


def test_a_lost_log_is_named_and_the_rest_is_backed_up(ward, file, capsys):
    name = ward.upload(counts_csv([1])).file.name
    default_storage.delete(name)
    assert run("backup", file) == 3
    assert name in capsys.readouterr().err
    wipe()
    assert (run("restore", file), len(ward.days())) == (3, 1)


@pytest.mark.one_database
def test_a_backup_from_before_a_migration_is_carried_through_it(ward, file):
    add_contact(ward, "Desk", "json://127.0.0.1:1/s3cret", 0)
    ward.fall()
    before = everything()
    call_command("migrate", "privacy", "zero", verbosity=0)
    call_command("migrate", "escalation", "0001", verbosity=0)  # addresses were not sealed
    try:
        assert run("backup", file) == 0
    finally:
        call_command("migrate", verbosity=0)
    wipe()
    assert run("restore", file) == 0
    assert everything() == before
    with connection.cursor() as cursor:
        cursor.execute("SELECT secret_url FROM escalation_contact")
        assert cursor.fetchone()[0].startswith("sealed:")


def rewritten(file, change):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    with zipfile.ZipFile(copy := file.with_suffix(".changed"), "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return copy


@pytest.mark.one_database
def test_a_bad_archive_is_refused_with_its_cause_and_leaves_the_site_empty(ward, file, tmp_path):
    ward.fall()
    (other := tmp_path / "notes.txt").write_text("Not a backup")
    assert "is no backup" in run("backup", other)
    assert "No such file or directory" in run("backup", tmp_path / "nowhere" / "backup")
    run("backup", file)
    wipe()
    assert "no CareCenter backup" in run("restore", other)
    assert "There is no file" in run("restore", tmp_path / "absent")
    whole, users = file.read_bytes(), "tables/residents.user.jsonl"
    for change, cause in [
        (lambda manifest, _: manifest.update(format=2), "later release"),
        (lambda manifest, _: manifest["migrations"].append(["alerts", "9999"]), "later release"),
        (lambda _, members: members.pop(users), "it lacks"),
        (lambda _, members: members.update({users: b'["id"]'}), "lacks rows"),
        (
            lambda m, members: (m["files"].append("../x"), members.update({"files/../x": b""})),
            "outside",
        ),
    ]:
        assert cause in run("restore", rewritten(file, change))
        assert is_empty()
    at = random.Random(1).randrange(200, 10_000)  # in the stored log
    for damaged in (
        whole[: len(whole) // 2],
        whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :],
    ):
        file.write_bytes(damaged)
        assert "is damaged" in run("restore", file)
        assert is_empty()
