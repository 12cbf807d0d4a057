"""What the wearer was doing just before an alert's impact.

It is estimated once the alert is committed, so no lock is held and no failure can cost an alert.
"""

import logging
from datetime import timedelta
from functools import partial
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from alerts.models import Alert, Evidence
from analytics.detectors import choice_for, chosen_recogniser
from motion import Placement
from motion.recognition import activity_before
from residents.models import Facility

logger = logging.getLogger(__name__)


def follow_evidence(alert: Alert, **signal: object) -> None:
    transaction.on_commit(partial(_try_to_estimate, alert.pk))


def estimate_forgotten() -> None:
    """For recent alerts whose process died between the commit and the estimate."""
    now = timezone.now()
    lacking = Alert.objects.filter(
        facility__in=Facility.objects.all(),  # the index begins with it
        state__in=[Alert.State.OPEN, Alert.State.TAKEN],
        raised_at__range=(now - timedelta(minutes=15), now - timedelta(seconds=5)),
        activity_before="",
        evidence__isnull=False,
    )
    for alert_id in lacking.values_list("pk", flat=True)[:10]:
        _try_to_estimate(alert_id)


def _try_to_estimate(alert_id: UUID) -> None:
    try:
        _estimate(alert_id)
    except Exception:
        logger.exception("The activity before an impact could not be estimated.")


def _estimate(alert_id: UUID) -> None:
    evidence = Evidence.objects.select_related("alert__facility").filter(alert=alert_id).first()
    if evidence is None:
        return
    choice = choice_for(evidence.alert.facility)
    recogniser = chosen_recogniser(choice, Placement(evidence.placement))
    activity = activity_before(recogniser, evidence.as_trace().as_signal(), impact_us=0)
    # Unless more of the signal has come meanwhile, which gets an estimate of its own.
    unchanged = Alert.objects.filter(pk=alert_id, evidence__revision=evidence.revision)
    unchanged.update(activity_before=activity)
