from django.db import transaction
from django.utils import timezone

from alerts.models import Alert
from alerts.raising import attribute, open_alert
from escalation.ladder import reconsider
from escalation.models import Contact, Policy, Step

SITE = "https://care-home.example"
# What gives an alert each priority.
FACTS = {
    Alert.Priority.EMERGENCY: {"asked_for_help": True},
    Alert.Priority.URGENT: {},
    Alert.Priority.SOON: {"live_delay_s": 7200},
    Alert.Priority.LOW: {},
    Alert.Priority.REVIEW: {"log_delay_s": 7200},
}


def raise_alert(ward, kind="fall", priority=Alert.Priority.URGENT, **fields):
    alert = Alert(
        facility=ward.facility,
        kind=kind,
        reason=f"About {ward.resident}",
        **{"band": ward.band, "occurred_at": timezone.now()} | FACTS[priority] | fields,
    )
    if kind == "call":
        alert.last_called_at = alert.occurred_at
    with transaction.atomic():
        attribute(alert)
        open_alert(alert)
    assert alert.priority == (Alert.Priority.LOW if alert.is_fault else priority)
    return alert


def add_contact(ward, name, url, *after_minutes, **fields):
    """With a place in the step at each of these times."""
    contact = ward.add(Contact, name=name, secret_url=url, service="Simulated", **fields)
    for minutes in after_minutes:
        step, _ = Step.objects.get_or_create(facility=ward.facility, after_s=minutes * 60)
        step.contacts.add(contact)
    reconsider(ward.facility)
    return contact


def set_policy(ward, **fields):
    Policy.objects.update_or_create(facility=ward.facility, defaults={"site_url": SITE} | fields)
    reconsider(ward.facility)
