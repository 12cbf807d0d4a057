"""Waiting for SQLite's write lock."""

import gc
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import OperationalError, connection, transaction

from alerts.models import Heartbeat
from alerts.watchdog import note_running
from carecenter.sqlite.waiters import Waiters
from residents.database import giving_way, in_short_transactions
from testbed.processes import wait_until

pytestmark = [
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has no one write lock"),
    pytest.mark.usefixtures("transactional_db"),
]


@pytest.fixture
def in_thread():
    def run(work):
        try:
            return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        yield lambda work: pool.submit(run, work)


def someone_waits():
    waiters = Waiters(connection.settings_dict["NAME"])
    try:
        return waiters.exist()
    finally:
        waiters.close()


def test_the_locks_holder_can_collect_the_cursor_of_a_connection_that_waits_for_it(in_thread):
    has_failed, litter = threading.Event(), []

    def fail_and_then_wait():
        try:
            with giving_way(timeout_s=0.01), transaction.atomic():
                pass
        except OperationalError as error:
            litter.append(error)  # its traceback holds the cursor of the BEGIN
        unfinished = connection.cursor()
        unfinished.execute("SELECT 1 UNION SELECT 2")
        litter.append(unfinished)
        del unfinished
        has_failed.set()
        note_running("second")

    with transaction.atomic():
        waiting = in_thread(fail_and_then_wait)
        has_failed.wait()
        time.sleep(0.1)
        assert len(litter) == 2
        litter.clear()
        gc.collect()
    # In a deadlock, the collection would have ended only when this write timed out.
    waiting.result()
    assert Heartbeat.objects.filter(service="second").exists()


def test_a_write_gives_up_after_its_timeout(in_thread):
    with transaction.atomic(), pytest.raises(OperationalError, match="locked"):
        in_thread(giving_way(timeout_s=0.02)(lambda: note_running("late"))).result()


def test_background_work_lets_a_waiting_fall_in_before_its_next_transaction(in_thread):
    order = []

    def write(number):
        order.append(number)
        if number == 0:
            in_thread(transaction.atomic(lambda: order.append("fall")))
            wait_until(someone_waits, "the fall to wait")
            time.sleep(0.02)  # longer than a short transaction

    in_short_transactions(range(3), write)
    assert order == [0, "fall", 1, 2]
    assert not someone_waits()


def test_background_work_goes_on_though_live_writers_never_stop_waiting(monkeypatch):
    monkeypatch.setattr("carecenter.sqlite.base._LONGEST_GIVING_WAY_S", 0.01)
    waiters = Waiters(connection.settings_dict["NAME"])
    waiters.join()
    with giving_way():
        note_running("worker")
    assert someone_waits()
    waiters.close()
    assert Heartbeat.objects.filter(service="worker").exists()


def test_a_failure_keeps_the_short_transactions_before_it(monkeypatch):
    monkeypatch.setattr("residents.database._TRANSACTION_S", 0)
    with suppress(ZeroDivisionError):
        in_short_transactions([2, 1, 0, 4], lambda number: note_running(str(4 // number)))
    assert set(Heartbeat.objects.values_list("service", flat=True)) == {"2", "4"}
