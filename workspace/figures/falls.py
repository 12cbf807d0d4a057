"""Falls that a nurse confirmed, by the facility's days."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q

from alerts.models import Alert, Outcome
from motion.activity import day_bounds, moment_of
from residents.models import Wearer


@dataclass(frozen=True)
class AlertRow:
    occurred_at: datetime
    kind: str
    state: str
    outcome: str
    injury: str

    @classmethod
    def of(cls, alert: Alert, wearer: Wearer) -> "AlertRow":
        moment = alert.occurred_at.astimezone(wearer.facility.zone)
        return cls(moment, alert.kind, alert.state, alert.outcome, alert.injury)


def alerts_between(wearer: Wearer, first: date, last: date) -> list[Alert]:
    zone = wearer.facility.zone
    start, end = moment_of(day_bounds(first, zone)[0]), moment_of(day_bounds(last, zone)[1])
    # A call is part of this history only if it turned out to be a fall.
    about_falls = Q(kind__in=[Alert.Kind.FALL, Alert.Kind.MISSED_FALL])
    about_falls |= Q(outcome__in=[Outcome.FALL, Outcome.NEAR_FALL])
    return list(wearer.alerts.filter(about_falls, occurred_at__gte=start, occurred_at__lt=end))


def count_by_day(alerts: list[Alert], wearer: Wearer, outcome: str = Outcome.FALL) -> Counter[date]:
    zone = wearer.facility.zone
    return Counter(a.occurred_at.astimezone(zone).date() for a in alerts if a.outcome == outcome)


def rate_interval(falls: int, days: int) -> tuple[float, float]:
    """The exact 95% Poisson interval of falls per 1,000 days."""
    from scipy.special import gammaincinv  # slow to import, and few pages need it

    low = gammaincinv(falls, 0.025) if falls else 0
    return 1000 * float(low) / days, 1000 * float(gammaincinv(falls + 1, 0.975)) / days
