import csv
import io

import pytest
from django.db import DatabaseError, OperationalError, connection, transaction
from django.test import Client
from django.urls import reverse

from audit import backlog
from audit.models import Entry, Unalterable
from audit.reading import entries_about
from residents.models import Wearer
from tests.access.roles import STAFF
from tests.access.rules import API, PAGES, address, furnish, routes
from tests.escalation.support import raise_alert


def trail(wearer):
    entries = entries_about(wearer.pk).order_by("at")
    return [(each.user.username, each.kind, each.channel, each.route) for each in entries]


def test_views_changes_and_exports_are_told_apart_and_a_repeat_is_listed_once(ward):
    pk, bystander = ward.resident.pk, ward.add(Wearer, name="Simulated bystander")
    for _ in range(2):
        ward.browser("nurse").get(reverse("resident", args=[pk]))
    ward.api("administrator").patch(f"/api/v1/wearers/{pk}/", {"group": "A"}, "application/json")
    ward.browser("clinician").get(reverse("activity-csv", args=[pk]))
    ward.browser("nurse").post(reverse("take-alert", args=[raise_alert(ward).pk]))
    ward.browser("administrator").get(reverse("resident", args=[pk]))  # refused
    Client().get(reverse("resident", args=[pk]))
    assert trail(ward.resident) == [
        ("nurse-home", "viewed", "page", "resident"),
        ("administrator-home", "changed", "api", "api-wearer-detail"),
        ("clinician-home", "exported", "page", "activity-csv"),
        ("nurse-home", "changed", "page", "take-alert"),
    ]
    assert trail(bystander) == []


@pytest.mark.one_database
def test_every_route_that_shows_a_resident_is_on_the_trail(ward):
    records, shown = furnish(ward), set()
    client = ward.browser(ward.add_user("all", *STAFF))
    for name, kind in {route for *_, text in PAGES + API for route in routes(text)}:
        answer = client.get(address(name, kind, records))
        body = answer.getvalue()
        is_named = ward.resident.name.encode() in body or str(ward.resident.pk).encode() in body
        if answer.status_code == 200 and (is_named or kind in ("wearer", "alert", "log", "order")):
            shown.add(name)
    assert len(shown) > 80
    assert shown - {route for *_, route in trail(ward.resident)} == set()


def test_an_administrator_reads_and_filters_their_own_facilitys_trail(ward, other_ward):
    for each in (ward, other_ward):
        each.browser("nurse").get(reverse("resident", args=[each.resident.pk]))
    ward.browser("clinician").get(reverse("activity-csv", args=[ward.resident.pk]))
    admin, query = ward.browser("administrator"), {"user": ward.users["nurse"].pk}
    (row,) = csv.DictReader(
        io.StringIO(admin.get(reverse("audit-trail-csv"), query).getvalue().decode())
    )
    assert (row["user_name"], row["wearer_name"]) == ("Simulated nurse of home", ward.resident.name)
    (entry,) = admin.get("/api/v1/audit-entries/", query).json()["results"]
    assert entry["wearers"] == [str(ward.resident.pk)]
    assert "of other" not in admin.get(reverse("audit-trail")).text
    assert (
        "Nobody in this"
        in admin.get(reverse("audit-trail"), {"wearer": other_ward.resident.pk}).text
    )


def test_nobody_can_edit_it_not_even_with_sql(ward):
    ward.browser("nurse").get(reverse("resident", args=[ward.resident.pk]))
    entry = Entry.objects.get()
    for change in (entry.save, entry.delete, Entry.objects.all().delete, Entry.objects.update):
        with pytest.raises(Unalterable):
            change()
    for sql in ("UPDATE audit_entry SET route = ''", "DELETE FROM audit_member"):
        with pytest.raises(DatabaseError, match="only be added to"), transaction.atomic():
            connection.cursor().execute(sql)
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        assert (
            ward.api("administrator").generic(method, "/api/v1/audit-entries/").status_code == 403
        )


def test_a_view_while_the_database_is_busy_is_written_later(ward, monkeypatch):
    def busy(*entry):
        raise OperationalError

    browser = ward.browser("nurse")
    with monkeypatch.context() as patch:
        patch.setattr(backlog, "write", busy)
        patch.setattr(backlog, "_PAUSE_S", 0)
        assert browser.get(reverse("resident", args=[ward.resident.pk])).status_code == 200
    assert trail(ward.resident) == []
    browser.get(reverse("account"))
    assert len(trail(ward.resident)) == 1
