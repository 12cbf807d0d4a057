"""The words of an outside message. They are put together at the moment of sending."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import uuid4

from django.urls import reverse
from django.utils import dateformat
from django.utils.translation import gettext as _

from alerts.models import Alert
from escalation.models import Delivery, Policy
from escalation.wording import headline, whereabouts

_MOST_LINES = 10
# Chat services read mentions and markup even in what Apprise calls plain text, and no one escape
# suits them all. The full-width form of each sign looks alike and means nothing to them.
_LOOKALIKES = {ord(sign): ord(sign) + 0xFEE0 for sign in "<>@[]*_~`|\\"}


@dataclass(frozen=True)
class Message:
    # Apprise does not escape a title, so it holds nothing that a user typed.
    title: str
    lines: Sequence[str]
    link: str
    # The defaults are those of a new fall, which a test message imitates.
    priority: int = Alert.Priority.URGENT
    is_fault: bool = False
    # Services merge the messages that share a key into one incident.
    key: str = field(default_factory=lambda: f"carecenter-{uuid4()}")


def message_for(deliveries: Sequence[Delivery], policy: Policy, now: datetime) -> Message:
    """One message, also for many alerts. The most urgent must come first."""
    first, count = deliveries[0], len(deliveries)
    lines = [_facts(each.alert, policy, now) for each in deliveries[:_MOST_LINES]]
    priority, is_fault = min(each.alert.priority for each in deliveries), first.alert.is_fault
    if count == 1:
        is_new = first.reason == Delivery.Reason.NEW
        title = headline(first.alert) if is_new else f"{headline(first.alert)} ({first})"
        link = _link(policy, "alert", first.alert_id)
        return Message(title, lines, link, priority, is_fault, f"carecenter-{first.alert_id}")
    lines = [
        f"{headline(each.alert)}. {lines[n]}" for n, each in enumerate(deliveries[:_MOST_LINES])
    ]
    if count > _MOST_LINES:
        lines.append(_("And %(count)s more.") % {"count": count - _MOST_LINES})
    title = _("%(count)s equipment faults") if is_fault else _("%(count)s alerts need a nurse")
    return Message(title % {"count": count}, lines, _link(policy, "queue"), priority, is_fault)


def trial_message(policy: Policy) -> Message:
    lines = [_("This is only a test. Alerts will arrive in the same way.")]
    return Message(_("Test from CareCenter"), lines, _link(policy, "home"))


def as_text(typed: str) -> str:
    """On one line, with no markup, mention or link."""
    visible = "".join(each if each.isprintable() else " " for each in typed)
    return " ".join(visible.split()).translate(_LOOKALIKES).replace("://", "\uff1a//")


def _facts(alert: Alert, policy: Policy, now: datetime) -> str:
    zone = alert.facility.zone
    moment = alert.latest_at.astimezone(zone)
    is_today = moment.date() == now.astimezone(zone).date()
    time = dateformat.format(moment, "H:i" if is_today else "j M, H:i")
    return ", ".join(filter(None, [as_text(whereabouts(alert, policy.with_names)), time]))


def _link(policy: Policy, route: str, *args: object) -> str:
    return policy.site_url and policy.site_url + reverse(route, args=args)
