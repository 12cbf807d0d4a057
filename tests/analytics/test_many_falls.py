from datetime import timedelta

import pytest
from django.db import connection

from alerts import raising
from alerts.models import Alert
from analytics.details import Details
from analytics.uploads import correct_log
from carecenter.demo.signals import fall_log
from devices.models import Band, BandLog
from tests.support.logs import NOON
from tests.support.ward import work_on

FALLS = 12


def many_falls(count=FALLS):
    """A fall in every other minute."""
    first, *rest = (fall_log(NOON + timedelta(minutes=2 * n), seed=1) for n in range(count))
    return first + b"".join(each.partition(b"\n")[2] for each in rest)


@pytest.fixture
def no_broker(transactional_db, monkeypatch):
    monkeypatch.setattr("analytics.doorbell._send", lambda *message: None)


def test_they_are_written_in_several_transactions(no_broker, ward, monkeypatch):
    monkeypatch.setattr("residents.database._TRANSACTION_S", 0)
    raise_fall, transactions = raising.raise_fall, []

    def noted(*args):
        transactions.append(connection.atomic_blocks[0])
        return raise_fall(*args)

    monkeypatch.setattr(raising, "raise_fall", noted)
    log = ward.upload(many_falls())
    assert (log.status, log.falls.count(), Alert.objects.count()) == ("done", FALLS, FALLS)
    assert max(map(transactions.count, transactions)) == 4  # those near the log's two ends


def test_a_correction_that_is_cut_short_keeps_each_alert(no_broker, ward, monkeypatch):
    monkeypatch.setattr("residents.database._TRANSACTION_S", 0)
    log, other = ward.upload(many_falls()), ward.add(Band, mac="02:00:00:00:00:02")
    alerts = set(Alert.objects.all())
    correct_log(log, other, Details.of(log))
    move_fall = raising.move_fall

    def failing(*args):
        return 1 / 0 if other.alerts.count() == 7 else move_fall(*args)

    with monkeypatch.context() as broken:
        broken.setattr(raising, "move_fall", failing)
        with pytest.raises(ZeroDivisionError):
            work_on(log)
    log = BandLog.objects.get()
    assert log.is_pending
    correct_log(log, other, Details.of(log))
    assert work_on(log).status == "done"
    assert set(other.alerts.all()) == set(Alert.objects.all()) == alerts
    assert log.falls.count() == FALLS
