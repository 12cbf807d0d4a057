"""Discharge, export and erasure."""

import csv
import io
import subprocess
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection
from django.urls import reverse

from alerts.models import Alert
from analytics.models import SlotBlock
from analytics.wearing import band_timeline
from audit.models import Entry
from devices.models import BandLog, WearPeriod
from devices.wear import save_period
from privacy import erasure
from privacy.holdings import tables_of
from privacy.models import Erasure
from privacy.tasks import prune
from prompts.phones import issue_link
from residents.models import Facility, Wearer
from tests.access.rules import furnish
from tests.escalation.support import raise_alert
from tests.support.logs import NOON, counts_csv
from tests.support.ward import Ward, recount
from tests.whereabouts.home import Home

HAND_OVER = NOON + timedelta(hours=3)
# Derived from what is exported, and deleted with it or by the erasure itself.
DERIVED = {
    "workspace.Watch",
    "analytics.ActivityMonth",
    "analytics.PendingRecount",
    "prompts.Phone",
    "privacy.Erasure",
}


def post(ward, route, body=None):
    url = f"/api/v1/wearers/{ward.resident.pk}/{route}/"
    return ward.api("administrator").post(url, body or {}, "application/json")


def erase(ward):
    post(ward, "discharge")
    Alert.objects.update(state="closed")
    assert post(ward, "erase", {"name": ward.resident.name.upper()}).status_code == 204
    prune()


def hand_on(ward):
    """To a successor, in the middle of a log and of a stay."""
    successor = ward.add(Wearer, name=f"{ward.resident.name} junior")
    ward.period.end = HAND_OVER
    save_period(ward.period)
    ward.add(WearPeriod, band=ward.band, wearer=successor, start=HAND_OVER)
    ward.upload(counts_csv([150, 30], HAND_OVER - timedelta(minutes=5)))
    home = Home(ward)
    home.stay("Hall", 0, 600)
    home.stay("Lounge", 600, 4 * 3600)
    return successor, home


def everything_stored():
    return str([list(model._base_manager.values()) for model in apps.get_models()])


def test_every_table_that_names_a_wearer_is_exported_and_erased(ward):
    naming = {
        relation.related_model._meta.label
        for relation in Wearer._meta.get_fields(True, True)
        if relation.auto_created and relation.is_relation
    }
    assert (
        naming - {rows.model._meta.label for rows in tables_of(ward.resident).values()} == DERIVED
    )


def test_a_discharge_ends_band_phone_and_orders_but_no_alert(ward):
    today = ward.facility.today()
    ward.add_order(start=today - timedelta(days=9))
    ward.add_order(drug="Later", start=today + timedelta(days=2))
    issue_link(ward.resident, ward.users["nurse"])
    raise_alert(ward)
    assert [post(ward, "discharge").status_code for _ in range(2)] == [200, 409]
    assert not WearPeriod.objects.filter(end=None).exists()
    assert [order.end for order in ward.resident.orders.filter(withdrawn_at=None)] == [today]
    assert [choice.kind for choice in ward.resident.prompt_choices.all()] == ["off", "on"]
    assert Alert.objects.get().state == "open"
    ward.browser("administrator").post(reverse("readmit", args=[ward.resident.pk]))
    assert not Wearer.objects.get().archived


def test_the_export_has_their_record_and_nobody_elses(ward):
    records = furnish(ward)
    successor, _ = hand_on(ward)
    ward.days()
    answer = ward.browser("clinician").get(reverse("export-record", args=[ward.resident.pk]))
    archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))

    def table(name):
        return list(csv.DictReader(io.StringIO(archive.read(f"{name}.csv").decode("utf-8-sig"))))

    assert [(row["name"], row["room"]) for row in table("person")] == [
        (ward.resident.name, "Room in home")
    ]
    assert [(row["drug"], row["entered_by"]) for row in table("medication-orders")] == [
        ("Quetiapine", "Simulated clinician of home")
    ]
    assert [row["id"] for row in table("alerts")] == [str(records["alert"].pk)]
    assert table("rooms")[-1]["end"] == HAND_OVER.isoformat()
    assert table("activity-5-minutes")[-1] == {
        "day": "2026-03-02",
        "time": "14:55",
        "activity_percent": "100.0",
    }
    assert table("who-saw-the-record")[0]["kind"] == "exported"
    logs = {row["id"]: row["file"] for row in table("logs")}
    assert archive.read(logs[str(records["log"].pk)]) == records["log"].file.read()
    assert list(logs.values()).count("") == 1
    readme, names = archive.read("README.txt").decode(), archive.namelist()
    assert all(name[:-4] in readme for name in names[1:] if "/" not in name)
    assert not any(successor.name.encode() in archive.read(name) for name in names)


def test_an_erasure_is_refused_with_its_reason(ward):
    def refusal(name=ward.resident.name):
        return post(ward, "erase", {"name": name}).text

    raise_alert(ward)
    ward.store(counts_csv([1]))
    assert "not their name" in refusal("Someone else")
    assert "Discharge them first" in refusal()
    post(ward, "discharge")
    assert "A nurse must close" in refusal()
    Alert.objects.update(state="closed")
    assert "is being analysed" in refusal()
    assert Wearer.objects.exists()


def test_an_erasure_leaves_only_an_id_in_the_trail_and_spares_the_next_wearer(ward):
    records = furnish(ward)
    successor, home = hand_on(ward)
    name, pk = ward.resident.name, ward.resident.pk
    note = f"Found by {name}, beside {successor.name}."
    theirs = raise_alert(ward, note=note)
    files, days = [log.file.name for log in BandLog.objects.all()], ward.days(successor)
    erase(ward)

    stored = everything_stored().replace(successor.name, "")
    assert name not in stored
    assert "Quetiapine" not in stored
    assert (
        stored.count(repr(pk))
        == apps.get_model("audit.Member").objects.filter(wearer_id=pk).count()
    )
    assert not Alert.objects.filter(pk=records["alert"].pk).exists()
    assert not any(map(default_storage.exists, files))
    assert home.stays() == [("Lounge", 3 * 3600, 4 * 3600)]
    left = band_timeline(SlotBlock.objects.all(), ward.band.pk, 0, 10**10)
    assert left.tally(*left.span()).observed_slots == 150

    recount(successor)
    assert ward.days(successor) == days == {"2026-03-02": (150, 30)}
    assert Alert.objects.get(pk=theirs.pk).note == f"Found by (erased), beside {successor.name}."
    assert Entry.objects.filter(kind="erased").count() == 1
    assert "Erased person" in ward.browser("administrator").get(reverse("audit-trail")).text


def erase_until_the_alerts(ward, monkeypatch):
    """As if the web server died there."""
    furnish(ward)
    post(ward, "discharge")
    Alert.objects.update(state="closed")
    delete = erasure._delete

    def dying(rows, *rest):
        if rows.model is Alert:
            raise SystemExit
        delete(rows, *rest)

    with monkeypatch.context() as patched:
        patched.setattr(erasure, "_delete", dying)
        with pytest.raises(SystemExit):
            erasure.erase(ward.resident, ward.users["administrator"])
    assert (Wearer.objects.exists(), BandLog.objects.exists()) == (True, False)


def test_an_erasure_that_is_cut_short_says_so_and_is_finished_by_a_worker(ward, monkeypatch):
    erase_until_the_alerts(ward, monkeypatch)
    url = reverse("readmit", args=[ward.resident.pk])
    page = ward.browser("administrator").post(url, follow=True).text
    assert "will finish by itself" in page
    assert "Register them as a new person" in page
    prune()
    assert ward.resident.name not in everything_stored()
    assert Entry.objects.filter(kind="erased").count() == 1


def test_an_erasure_waits_for_an_open_fall_and_is_given_up_if_they_are_back(ward, monkeypatch):
    erase_until_the_alerts(ward, monkeypatch)
    Alert.objects.update(state="open")
    prune()
    assert (Alert.objects.exists(), Erasure.objects.exists()) == (True, True)
    Wearer.objects.update(archived=False)
    prune()
    assert (Wearer.objects.exists(), Erasure.objects.exists()) == (True, False)


def test_no_transaction_of_an_erasure_deletes_more_than_a_batch(ward, monkeypatch):
    monkeypatch.setattr("residents.database._TRANSACTION_S", 0)
    own = {"facility": ward.facility, "band": ward.band, "size_bytes": 1, "status": "failed"}
    BandLog.objects.bulk_create(BandLog(sha256=n, given_start=NOON, **own) for n in range(25))
    left, locked = [], Facility.locked

    def counting(facility):
        left.append(BandLog.objects.count())
        return locked(facility)

    monkeypatch.setattr(Facility, "locked", counting)
    erase(ward)
    assert sorted(set(left)) == [0, 5, 15, 25]


@pytest.mark.one_database
def test_an_erased_name_is_gone_from_the_bytes_of_the_database(transactional_db):
    if connection.vendor != "sqlite":
        pytest.skip("PostgreSQL reuses the space in its own time")
    ward = Ward("home")
    raise_alert(ward)
    path = Path(connection.settings_dict["NAME"])

    def is_on_disk():
        files = [path, Path(f"{path}-wal")]
        script = ["grep", "-qs", ward.resident.name, *files]
        # By another process: closing a file here would drop SQLite's locks on it.
        return subprocess.call(script) == 0

    assert is_on_disk()
    erase(ward)
    assert not is_on_disk()
