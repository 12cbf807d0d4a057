from datetime import timedelta
from importlib import import_module

from django.apps import apps
from django.utils import timezone

from alerts.models import Alert
from alerts.urgency import Facts, urgency_of
from devices.models import Receiver
from prompts.models import Prompt

infer_facts = import_module("alerts.migrations.0006_facts_of_urgency").infer_facts

# What 0.1.0 could store: kind, priority, hours late, from a receiver, sequel, the prompt's answer.
STORED = [
    *(("call", p, hours, True, "unknown", None) for p, hours in [(20, 0), (30, 3), (40, 13)]),
    ("call", 10, 0, False, "unknown", None),
    *(("fall", p, hours, True, "unknown", None) for p, hours in [(20, 0), (30, 3), (40, 13)]),
    *(("fall", p, 10, True, sequel, None) for p, sequel in [(10, "still"), (20, "moving")]),
    *(("fall", 40, hours, False, "still", None) for hours in (0, 1.2, 200)),
    *(("fall", p, 2, False, s, None) for p, s in [(10, "stirred"), (20, "moving"), (30, "got_up")]),
    *(("fall", 10, 0, False, s, a) for s in ("moving", "got_up") for a in ("", "none", "help")),
    *(("fall", p, 0, False, "got_up", a) for p, a in [(20, "none"), (20, "ok"), (30, "fell_ok")]),
    *(("fall", p, 0, False, "still", a) for p, a in [(10, "ok"), (10, "fell_ok"), (30, "fell_ok")]),
]


def test_each_alert_of_the_first_release_gets_facts_that_give_its_priority(ward):
    box, now = ward.add(Receiver, name="Box", room=ward.room), timezone.now()
    for kind, priority, hours, is_flag, sequel, answer in STORED:
        fields = {"kind": kind, "priority": priority, "sequel": sequel, "band": ward.band}
        moment = now - timedelta(hours=hours)
        alert = ward.add(Alert, occurred_at=moment, receiver=box if is_flag else None, **fields)
        if answer is not None:
            asked = {"wearer": ward.resident, "asked_at": now, "deadline": now}
            ward.add(Prompt, alert=alert, answer=answer, **asked)
    infer_facts(apps, None)
    alerts = Alert.objects.order_by("raised_at")
    assert [alert.priority for alert in alerts] == [row[1] for row in STORED]
    assert [urgency_of(Facts.of(alert)).priority for alert in alerts] == [row[1] for row in STORED]


def test_a_fall_that_was_closed_on_the_wearers_word_stays_closed(ward):
    now = timezone.now()
    alert = ward.add(
        Alert, kind="fall", priority=10, state="closed", sequel="still", occurred_at=now
    )
    ward.add(Prompt, alert=alert, answer="ok", wearer=ward.resident, asked_at=now, deadline=now)
    infer_facts(apps, None)
    assert urgency_of(Facts.of(Alert.objects.get())).is_dismissed
