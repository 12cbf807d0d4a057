"""Slow work is done with no transaction open, since on SQLite every fall would wait for it."""

from contextlib import contextmanager
from pkgutil import resolve_name

import pytest
from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.urls import reverse

from analytics.details import Details
from analytics.uploads import correct_log
from audit.models import Entry
from carecenter.demo.signals import FALL_AT_S, fall_log
from devices.wear import save_period
from escalation.addresses import service_at
from residents.database import computed_before_locking
from residents.models import User, Wearer
from tests.support.logs import NOON, counts_csv, split_log
from tests.support.ward import PASSWORD, Ward, work_on
from workspace.watching import check

pytestmark = pytest.mark.one_database


@pytest.fixture
def ward(transactional_db):
    return Ward("home")


@contextmanager
def never_in_a_transaction(*names):
    seen = {name: [] for name in names}

    def watched(name, function):
        def call(*arguments, **options):
            seen[name].append(connection.in_atomic_block)
            return function(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patched:
        for name in names:
            patched.setattr(name, watched(name, resolve_name(name)))
        yield
    assert {name: set(calls) for name, calls in seen.items()} == {name: {False} for name in names}


def test_counting_days_after_a_correction(ward):
    ward.upload(counts_csv([30]))
    with never_in_a_transaction("analytics.days.wearing_of", "analytics.days.pack_month"):
        save_period(ward.period)
        assert ward.days() == {"2026-03-02": (150, 30)}


def test_storing_and_withdrawing_a_log_beside_its_neighbour(ward):
    first, second = split_log(fall_log(NOON, seed=1), FALL_AT_S + 3)
    ward.upload(first)
    with never_in_a_transaction(
        "analytics.days.wearing_of", "motion.falls._edges.examine", "motion.falls.Edges.pack"
    ):
        log = ward.upload(second)
        correct_log(log, ward.band, Details(units="m/s2"))
        assert work_on(log).status != "done"


def test_the_check_for_change(ward):
    with never_in_a_transaction("workspace.watching.series_of", "workspace.watching._increases"):
        check(ward.resident)


def test_hashing_a_new_users_password(ward):
    form = {"name": "Simulated", "username": "new", "new_password": PASSWORD, "roles": ["nurse"]}
    browser = ward.browser("administrator")
    with never_in_a_transaction("django.contrib.auth.hashers.MD5PasswordHasher.encode"):
        browser.post(reverse("add-user"), form)
    assert User.objects.get(username="new").check_password(PASSWORD)


def test_loading_apprise_for_a_new_contact(ward, monkeypatch):
    locked = []

    def noted(address):
        locked.append(connection.in_atomic_block)
        return service_at(address)

    monkeypatch.setattr("escalation.forms.service_at", noted)
    form = {"name": "Desk", "address": "json://127.0.0.1:1/"}
    assert ward.browser("administrator").post(reverse("add-contact"), form).status_code == 302
    assert locked[0] is False


def test_reading_an_import_which_is_still_audited(ward):
    body = {"file": ContentFile(b"Name,Room\nSimulated Ada,Attic\n", "a.csv"), "commit": True}
    with never_in_a_transaction("residents.importing.plan.read_table"):
        ward.api("administrator").post(reverse("api-wearer-import"), body)
    assert Wearer.objects.get(name="Simulated Ada").room.name == "Attic"
    assert Entry.objects.get().kind == "changed"


@pytest.mark.parametrize(("changes", "is_locked"), [(0, False), (2, False), (9, True)])
def test_a_result_is_computed_again_when_its_inputs_change(ward, changes, is_locked):
    source = [0]

    def compute():
        result = source[0], connection.in_atomic_block
        if source[0] < changes and not connection.in_atomic_block:
            source[0] += 1
        return result

    with computed_before_locking(compute, source.copy, transaction.atomic) as result:
        assert (result, connection.in_atomic_block) == ((source[0], is_locked), True)
