from django.db import transaction
from django.utils import timezone

from alerts.models import Alert
from alerts.raising import attribute, open_alert


def raise_alert(ward, kind="fall", priority=Alert.Priority.URGENT, **fields):
    alert = Alert(
        facility=ward.facility,
        kind=kind,
        priority=priority,
        band=ward.band,
        reason=f"About {ward.resident}",
        **{"occurred_at": timezone.now()} | fields,
    )
    with transaction.atomic():
        attribute(alert)
        open_alert(alert)
    return alert
