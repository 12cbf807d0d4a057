"""What follows when an alert is raised, or changes its state, priority, hold or room."""

from django.utils import timezone

from alerts import urgency
from alerts.isolation import optional
from alerts.models import Alert
from escalation import ladder
from prompts import holding


def follow_change(alert: Alert) -> None:
    """Call inside the transaction that wrote the alert."""
    released = []
    if holding.may_end_a_hold(alert):
        with optional("ending the wait for an answer", alert.pk):
            released = holding.end_holds(alert)
    for each in {alert, *released}:
        if urgency.pages(each):
            # If this fails, escalation.chores finds that the alert's watch is behind.
            with optional("its messages for now", each.pk):
                ladder.follow(each.pk, timezone.now())
