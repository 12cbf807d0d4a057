"""The drill's check must be able to fail."""

import copy
import hashlib

import pytest

from testbed.drill.ledger import Holding, Ledger, discrepancies

LEDGER = Ledger(uploads={"a": b"log"}, poisoned=["b"], falls=["c"])
LOG = {"status": "done", "error": "", "stored": hashlib.sha256(b"log").hexdigest()}
SOUND = {
    "a": Holding([LOG], [{"priority": "review"}], [{"observed_slots": 30}]),
    "b": Holding([{"error": "It has been set aside."}]),
    "c": Holding(alerts=[{}], messages=["sent"]),
}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda held: held.pop("a"),
        lambda held: held["a"].logs.append(LOG),
        lambda held: held["a"].logs[0].update(stored="other bytes"),
        lambda held: held["a"].logs[0].update(status="failed"),
        lambda held: held["a"].alerts.clear(),
        lambda held: held["a"].days[0].update(observed_slots=60),
        lambda held: held["b"].logs[0].update(error=""),
        lambda held: held["c"].alerts.append({}),
        lambda held: held["c"].messages.append("sent"),
        lambda held: held.update(d=Holding()),
    ],
)
def test_anything_lost_doubled_or_changed_is_reported(spoil):
    held = copy.deepcopy(SOUND)
    assert list(discrepancies(LEDGER, held, SOUND)) == []
    spoil(held)
    assert len(list(discrepancies(LEDGER, held, SOUND))) == 1
