"""Falls that raised no alert, on a nurse's word. Call inside `facility.locked()`."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts import urgency
from alerts.models import Alert, AlertEvent, Outcome
from residents.models import User, Wearer
from ui.templatetags.wording import when

# How far a nurse's time for a fall may be from the band's.
REACH = timedelta(minutes=10)

# Sent inside the transaction with `alert`, so that the band's logs are searched.
fall_recorded = Signal()


@dataclass(frozen=True, kw_only=True)
class MissedFall:
    wearer: Wearer
    occurred_at: datetime
    injury: str
    note: str = ""
    is_another_fall: bool = False

    def nearby_alert(self) -> Alert | None:
        if not self._is_past:
            return None
        span = (self.occurred_at - REACH, self.occurred_at + REACH)
        return self.wearer.alerts.filter(kind__in=Alert.CARE_KINDS, occurred_at__range=span).first()

    def check(self) -> None:
        if not self._is_past:
            message = _("That is in the future, or before the year 2000. Check the date and time.")
            raise ValidationError({"occurred_at": message})
        if not self.is_another_fall and (alert := self.nearby_alert()):
            message = _(
                "%(name)s already has an alert on %(time)s. If it is this fall, close or amend "
                "that one. If not, confirm that it is another fall."
            )
            parts = {"name": self.wearer, "time": when(alert.occurred_at)}
            raise ValidationError({"is_another_fall": message % parts})

    def record(self, nurse: User) -> Alert:
        verdict = {"outcome": Outcome.FALL, "injury": self.injury, "note": self.note}
        alert = Alert(
            facility=self.wearer.facility,
            kind=Alert.Kind.MISSED_FALL,
            state=Alert.State.CLOSED,
            occurred_at=self.occurred_at,
            reason=_("A nurse recorded this fall."),
            wearer=self.wearer,
            closed_by=nurse,
            closed_at=timezone.now(),
            **verdict,
        )
        urgency.assess(alert)
        alert.save()
        alert.history.create(kind=AlertEvent.Kind.REPORTED, user=nurse, **verdict)
        fall_recorded.send(Alert, alert=alert)
        return alert

    @property
    def _is_past(self) -> bool:
        return self.occurred_at.year >= 2000 and self.occurred_at <= timezone.now()


def was_found_later(missed: Alert) -> bool:
    """A nurse can record a fall before its log is uploaded. The detector did not miss that."""
    return not still_missed([missed])


def still_missed(recorded: list[Alert]) -> list[Alert]:
    """Those of the recorded falls that no later log has found, and of calls, no detector."""
    if not recorded:
        return []
    moments = [alert.occurred_at for alert in recorded]
    detected = Alert.objects.filter(
        wearer__in={alert.wearer_id for alert in recorded},
        kind=Alert.Kind.FALL,
        occurred_at__range=(min(moments) - REACH, max(moments) + REACH),
    ).exclude(outcome=Outcome.FALSE_ALARM)
    times: dict[object, list[list[datetime]]] = defaultdict(list)
    for wearer_id, *both in detected.values_list("wearer", "occurred_at", "raised_at"):
        times[wearer_id].append(both)
    return [
        alert
        for alert in recorded
        if not any(
            abs(occurred_at - alert.occurred_at) <= REACH
            and (raised_at > alert.raised_at or alert.kind == Alert.Kind.CALL)
            for occurred_at, raised_at in times[alert.wearer_id]
        )
    ]
