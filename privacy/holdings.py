"""Everything that the site holds about one wearer. The export and the erasure both go by it."""

from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from alerts.models import Alert, AlertEvent, Evidence
from analytics.log_wearers import wearers_by_log
from analytics.models import DetectedFall, DetectorTuning
from devices.models import BandLog
from escalation.models import Delivery
from feedback.models import Proposal
from residents.models import Administration, Wearer


def tables_of(wearer: Wearer) -> dict[str, QuerySet[Any]]:
    """The rows that name the wearer, or belong to one that does, in an order for deleting."""
    return {
        "detector-proposals": Proposal.objects.filter(wearer=wearer),
        "detector-changes": DetectorTuning.objects.filter(wearer=wearer),
        "detected-falls": DetectedFall.objects.filter(alert__wearer=wearer),
        "alert-evidence": Evidence.objects.filter(alert__wearer=wearer),
        "alert-history": AlertEvent.objects.filter(alert__wearer=wearer),
        "alert-messages": Delivery.objects.filter(alert__wearer=wearer),
        "phone-prompts": wearer.prompts.all(),
        "phone-choices": wearer.prompt_choices.all(),
        "alerts": Alert.objects.filter(wearer=wearer),
        "doses": Administration.objects.filter(order__wearer=wearer),
        "medication-orders": wearer.orders.all(),
        "consents": wearer.consents.all(),
        "flags": wearer.flags.all(),
        "baselines": wearer.baseline_resets.all(),
        "confirmed-as-worn": wearer.worn_confirmations.all(),
        "activity-days": wearer.days.all(),
        "bands-worn": wearer.wear_periods.all(),
        "discharges": wearer.discharges.all(),
        "person": Wearer.objects.filter(pk=wearer.pk),
    }


@dataclass(frozen=True)
class Logs:
    """A shared log runs across a hand-over, so it holds someone else's signal too."""

    own: list[UUID] = field(default_factory=list)
    shared: list[UUID] = field(default_factory=list)


def logs_of(wearer: Wearer) -> Logs:
    of_their_bands = BandLog.objects.filter(band__in=wearer.wear_periods.values("band"))
    found = Logs()
    for pk, wearers in wearers_by_log(of_their_bands):
        if wearer.pk in wearers:
            (found.own if len(wearers) == 1 else found.shared).append(pk)
    return found
