"""Sets the alert's priority and incident key, which Apprise would take from the URL alone."""

from dataclasses import dataclass

from alerts.models import Alert
from escalation.addresses import Service
from escalation.messages import Message

_Priority = Alert.Priority


@dataclass(frozen=True)
class _Scale:
    # The plugin's attribute, and its option in the URL.
    name: str
    # The service's levels, from the quietest.
    levels: tuple[object, ...]
    # For an emergency, urgent, check soon and low priority. None leaves it to the address.
    chosen: tuple[object, object, object, object]


_MINUS_TWO_TO_TWO = _Scale("priority", (-2, -1, 0, 1, 2), (2, 1, 0, None))
_NOT_SILENT = _Scale("silent", (True, False), (False, False, False, None))
_SCALES = {
    "bark": _Scale(
        "level",
        ("passive", "active", "timeSensitive", "critical"),
        ("critical", "timeSensitive", "active", None),
    ),
    "exotel": _Scale("priority", ("normal", "high"), ("high", "high", "normal", None)),
    "gotify": _Scale("priority", (0, 3, 5, 8, 10), (10, 8, 5, None)),
    "ilert": _Scale("priority", ("low", "high"), ("high", "high", "high", "low")),
    "nextcloudtalk": _NOT_SILENT,
    "ntfy": _Scale(
        "priority", ("min", "low", "default", "high", "max"), ("max", "high", "default", None)
    ),
    "opsgenie": _Scale("priority", (5, 4, 3, 2, 1), (1, 2, 3, 4)),
    # PagerDuty pages at once for "error" and above.
    "pagerduty": _Scale(
        "severity",
        ("info", "warning", "error", "critical"),
        ("critical", "critical", "error", "warning"),
    ),
    "pagertree": _Scale(
        "urgency",
        ("silent", "low", "medium", "high", "critical"),
        ("critical", "high", "medium", "low"),
    ),
    "prowl": _MINUS_TWO_TO_TWO,
    "pushover": _MINUS_TWO_TO_TWO,
    "pushsafer": _MINUS_TWO_TO_TWO,
    "simplepush": _Scale("priority", (1, 2, 3, 4, 5), (5, 4, 3, None)),
    "smseagle": _Scale("priority", (0, 1), (1, 1, 0, None)),
    # Only "critical" is sure to open an incident.
    "splunk": _Scale(
        "action", ("warning", "critical"), ("critical", "critical", "critical", "warning")
    ),
    "squadcast": _Scale("priority", ("P5", "P4", "P3", "P2", "P1"), ("P1", "P2", "P3", "P4")),
    "telegram": _NOT_SILENT,
}
_URGENCIES = (_Priority.EMERGENCY, _Priority.URGENT, _Priority.SOON)

_INCIDENT_KEYS = {
    "goalert": "dedup",
    "ilert": "dedup",
    "opsgenie": "alias",
    "pagerduty": "dedup",
    "pagertree": "thirdparty",
    "signl4": "external_id",
    "splunk": "entity_id",
    "squadcast": "dedup",
}
# Where an address gives one of these, each notification would replace the one before.
_NOTIFICATION_IDS = {"bark": "notification_id", "home_assistant": "nid"}

# Set whatever the address says: other values close an incident, or delay or discard the message.
_FIXED: dict[str, dict[str, object]] = {
    "bark": {"delete": False},
    "goalert": {"action": "trigger"},
    "ilert": {"action": "trigger"},
    "ntfy": {"delay": None},
    # All responders go in one request, since a second with the same alias would be merged away.
    "opsgenie": {"action": "new", "batch_size": 50},
    "pagerduty": {"action": "trigger"},
    "pagertree": {"action": "create"},
    "signl4": {"action": "trigger", "status": None},
    "smseagle": {"test": False},
    "squadcast": {"action": "trigger"},
    "textbee": {"delay": None},
}
# Pushover repeats an emergency even after a nurse has taken the alert, so the repeats end soon.
_PUSHOVER_REPEATS_S = {"interval": 30, "expire": 120}


def opens_incidents(service: Service) -> bool:
    return service.kind in _INCIDENT_KEYS


def prepare(service: Service, message: Message) -> None:
    plugin, kind = service.plugin, service.kind
    values = dict(_FIXED.get(kind, {}))
    if kind in _INCIDENT_KEYS:
        values[_INCIDENT_KEYS[kind]] = message.key
    if kind in _NOTIFICATION_IDS and getattr(plugin, _NOTIFICATION_IDS[kind]):
        values[_NOTIFICATION_IDS[kind]] = message.key
    if kind in _SCALES:
        values[_SCALES[kind].name] = _level(service, _SCALES[kind], message.priority)
    if kind == "pushover":
        values |= {name: getattr(plugin, name, s) for name, s in _PUSHOVER_REPEATS_S.items()}
    for name, value in values.items():
        setattr(plugin, name, value)


def _level(service: Service, scale: _Scale, priority: int) -> object:
    """The louder of the alert's level and any that the address gives."""
    own = getattr(service.plugin, scale.name)
    chosen = scale.chosen[sum(priority > each for each in _URGENCIES)]
    if chosen is None:
        return own
    if scale.name in service.options and own in scale.levels:
        return max(own, chosen, key=scale.levels.index)
    return chosen
