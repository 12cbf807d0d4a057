"""A real process, frozen in a write transaction."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from django.db import Error, connection, transaction
from django.db.backends.signals import connection_created

from carecenter.stack import lock_guard
from residents.models import Facility

WRITER = """
import sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.executescript("PRAGMA journal_mode=WAL; CREATE TABLE t (n)")
for line in sys.stdin:
    for statement in line.split(";"):
        database.execute(statement)
    print(flush=True)
"""
BEGIN = "BEGIN IMMEDIATE; INSERT INTO t VALUES (1)"


@contextmanager
def writer(path):
    command, pipe = [sys.executable, "-c", WRITER, path], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, process_group=0) as process:

        def run(statements):
            print(statements, file=process.stdin, flush=True)
            process.stdout.readline()

        yield process, run
        process.kill()


@pytest.fixture
def check_after(tmp_path, monkeypatch):
    guard, now_s = lock_guard.LockGuard(str(tmp_path / "db")), [0]
    monkeypatch.setattr(lock_guard.time, "monotonic", lambda: now_s[0])

    def check(seconds, groups):
        now_s[0] += seconds
        guard.check(groups)

    return check


def test_a_service_is_killed_for_one_long_transaction_but_not_for_many(tmp_path, check_after):
    with writer(tmp_path / "db") as (process, run):
        check_after(60, [process.pid])
        run(BEGIN)
        for _ in range(3):
            run(f"COMMIT; {BEGIN}")
            check_after(6, [process.pid])
        check_after(9, [process.pid])
        run("SELECT 1")
        check_after(1, [process.pid])
        assert process.wait() == -signal.SIGKILL


def test_a_process_that_is_not_the_sites_is_only_named(tmp_path, check_after, capfd):
    with writer(tmp_path / "db") as (process, run):
        run(BEGIN)
        for _ in range(2):
            check_after(10, [])
        run("COMMIT")
        assert f"Process {process.pid} has held" in capfd.readouterr().err
        assert process.poll() is None


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has the guard instead")
def test_postgresql_ends_a_frozen_transaction_itself(transactional_db, monkeypatch):
    monkeypatch.setattr(lock_guard, "LONGEST_HOLD_S", 0.05)
    connection.close()
    lock_guard.limit_idle_transactions()
    try:
        with pytest.raises(Error, match="idle-in-transaction"), transaction.atomic():  # noqa: PT012
            Facility.objects.create(name="Simulated")
            time.sleep(0.5)
            Facility.objects.count()
    finally:
        connection_created.disconnect(lock_guard._set_idle_timeout)
        connection.close()
    assert not Facility.objects.exists()
