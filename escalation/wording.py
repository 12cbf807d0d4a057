"""What may be said of an alert outside the site. Its reason, subject and notes can hold names."""

from alerts.models import Alert


def headline(alert: Alert) -> str:
    """Holds nothing that a user typed."""
    return f"{alert.get_priority_display()}: {alert.get_kind_display()}"


def whereabouts(alert: Alert, with_names: bool) -> str:
    """Empty for a fault that has no room, such as an outage."""
    where = alert.where if alert.room_id or not alert.is_fault else ""
    return ", ".join(filter(None, [alert.who if with_names else "", where]))
