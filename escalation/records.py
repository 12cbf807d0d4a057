"""Who was told of an alert."""

from django.db.models import QuerySet

from alerts.models import Alert
from escalation.ladder import comes_back_at
from escalation.models import Delivery

_LATEST, _LATEST_ATTEMPTS = 8, 5


def deliveries_of(alert: Alert) -> QuerySet[Delivery]:
    rows = alert.deliveries.select_related("contact").defer("contact__secret_url")
    return rows.prefetch_related("attempts").order_by("-created_at", "contact__name", "id")


def latest_deliveries(alert: Alert) -> dict[str, object]:
    """The context of escalation/_latest.html."""
    rows = list(deliveries_of(alert)[: _LATEST + 1])
    return {
        "alert": alert,
        "comes_back_at": comes_back_at(alert),
        "deliveries": rows[:_LATEST],
        "shown_attempts": f"-{_LATEST_ATTEMPTS}:",
        "has_more": len(rows) > _LATEST or any(row.tries > _LATEST_ATTEMPTS for row in rows),
    }
