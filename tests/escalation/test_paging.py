"""The priority and the incident key, as the service receives them."""

import pytest
from apprise.plugins import N_MGR

from alerts.models import Alert
from escalation import outbox, transport
from escalation.addresses import SERVICES, service_at
from escalation.messages import Message
from tests.escalation.providers import ADDRESSES
from tests.escalation.support import add_contact, raise_alert

EMERGENCY, URGENT, SOON, LOW, _ = Alert.Priority
# The field, and its value for each of those priorities.
LEVELS = {
    "bark": ("level", "critical", "timeSensitive", "active", None),
    "exotel": ("Priority", "high", "high", "normal", "normal"),
    "gotify": ("priority", 10, 8, 5, 5),
    "ilert": ("priority", "HIGH", "HIGH", "HIGH", "LOW"),
    "ntfy": ("X-Priority", "max", "high", None, None),
    "opsgenie": ("priority", "P1", "P2", "P3", "P4"),
    "pagerduty": ("severity", "critical", "critical", "error", "warning"),
    "pagertree": ("urgency", "critical", "high", "medium", "low"),
    "prowl": ("priority", "2", "1", "0", "0"),
    "pushover": ("priority", "2", "1", "0", "0"),
    "pushsafer": ("pr", "2", "1", "0", None),
    "simplepush": ("priority", 5, 4, 3, None),
    "smseagle": ("highpriority", 1, 1, 0, 0),
    "splunk": ("message_type", "CRITICAL", "CRITICAL", "CRITICAL", "WARNING"),
    "squadcast": ("priority", "P1", "P2", "P3", "P4"),
}
# The key's field, options that would merge or close incidents, and what opens one.
INCIDENTS = {
    "goalert": ("dedup", "dedup=a&action=close", ("action", None)),
    "ilert": ("alertKey", "dedup=a&action=resolve", ("eventType", "ALERT")),
    "opsgenie": ("alias", "alias=a&action=note", ("priority", "P2")),
    "pagerduty": ("dedup_key", "dedup=a&action=resolve", ("event_action", "trigger")),
    "pagertree": ("id", "tid=a&action=resolve", ("event_type", "create")),
    "signl4": ("X-S4-ExternalID", "dedup=a&status=resolved", ("X-S4-Status", None)),
    "splunk": ("entity_id", "entity_id=a&action=recovery", ("message_type", "CRITICAL")),
    "squadcast": ("event_id", "dedup=a&action=resolve", ("status", "trigger")),
}


def field(request, name):
    fields = request.fields
    inner = fields.get("payload") or fields.get("params") or {}
    return (dict(request.headers) | fields | inner).get(name)


def sent(provider, url, priority):
    provider.heard.clear()
    transport.send(service_at(url), Message("Title", ["Hello"], "", priority, priority == LOW))
    (request,) = provider.heard
    return request


def test_every_plugin_with_a_priority_is_covered():
    plugins = {plugin.__module__.split(".")[2]: plugin for plugin in N_MGR.plugins()}
    names = {"priority", "level", "severity", "urgency"}
    having = {kind for kind in SERVICES if names & plugins[kind].template_args.keys()}
    assert having == LEVELS.keys() - {"splunk"}


@pytest.mark.parametrize("kind", LEVELS)
def test_priority_follows_urgency(provider, kind):
    name, *levels = LEVELS[kind]
    requests = [sent(provider, ADDRESSES[kind], each) for each in (EMERGENCY, URGENT, SOON, LOW)]
    assert [field(request, name) for request in requests] == levels


@pytest.mark.parametrize(
    ("kind", "option", "priority", "name", "value"),
    [
        ("ntfy", "priority=min", EMERGENCY, "X-Priority", "max"),
        ("ntfy", "priority=max", SOON, "X-Priority", "max"),
        ("ntfy", "priority=min", LOW, "X-Priority", "min"),
        ("ntfy", "delay=1h", URGENT, "X-Delay", None),
        ("opsgenie", "priority=1", LOW, "priority", "P1"),
        ("opsgenie", "priority=emergency", EMERGENCY, "priority", "P1"),  # Apprise reads it as P5
        ("pushover", "priority=high", EMERGENCY, "expire", "120"),
        ("pushover", "priority=high", EMERGENCY, "retry", "30"),
        ("pushover", "priority=emergency&expire=600", URGENT, "expire", "600"),
        ("smseagle", "test=yes", URGENT, "test", 0),
        ("bark", "id=a&delete=yes", URGENT, "delete", None),
        ("telegram", "silent=yes", SOON, "disable_notification", False),
        ("telegram", "silent=yes", LOW, "disable_notification", True),
    ],
)
def test_an_address_can_make_a_fall_louder_but_not_quieter(
    provider, kind, option, priority, name, value
):
    assert field(sent(provider, f"{ADDRESSES[kind]}?{option}", priority), name) == value


def test_a_message_has_the_priority_of_its_most_urgent_alert(ward, provider, after):
    add_contact(ward, "a", ADDRESSES["gotify"], 0)
    raise_alert(ward, priority=SOON)
    after()
    for priority in (SOON, EMERGENCY, SOON, URGENT):
        raise_alert(ward, priority=priority)
    after()
    assert [request.fields["priority"] for request in provider.heard] == [5, 10]


@pytest.mark.parametrize("with_options", [False, True])
@pytest.mark.parametrize("kind", INCIDENTS)
def test_each_alert_and_each_test_opens_an_incident_and_a_reminder_joins_its_own(
    ward, provider, after, kind, with_options
):
    key, options, (name, opening) = INCIDENTS[kind]
    provider.reply = {"requestId": "a"}
    contact = add_contact(ward, "a", ADDRESSES[kind] + f"?{options}" * with_options, 0)
    keys = [f"carecenter-{raise_alert(ward).pk}" for _ in range(4)]  # enough for a list
    after()
    after(minutes=5)
    assert [field(request, key) for request in provider.heard] == keys * 2
    assert outbox.send_trial(contact).went_out
    assert outbox.send_trial(contact).went_out
    assert len({field(request, key) for request in provider.heard}) == 6
    assert {field(request, name) for request in provider.heard} == {opening}


def test_opsgenie_gets_a_fault_and_all_its_responders_in_one_request(provider):
    request = sent(provider, "opsgenie://key/@ann/@bob", LOW)
    assert [each["username"] for each in request.fields["responders"]] == ["ann", "bob"]


@pytest.mark.parametrize(
    ("kind", "option", "name"), [("bark", "id", "id"), ("home_assistant", "nid", "notification_id")]
)
def test_one_fall_does_not_replace_another_on_the_screen(provider, kind, option, name):
    url = f"{ADDRESSES[kind]}?{option}=falls"
    assert len({field(sent(provider, url, URGENT), name) for _ in range(2)}) == 2
