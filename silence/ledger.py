"""Turning findings into faults, and faults into alerts that are raised once and clear themselves.

It writes only on a change. A unique constraint keeps two runs from raising the same fault.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from alerts import triage
from alerts.models import Alert
from alerts.raising import open_alert
from residents.models import Facility
from silence.findings import Crowd, Finding, State
from silence.models import LONGEST_SILENCE_MIN, Fault

logger = logging.getLogger(__name__)

# How long it must be well before its alert clears: longer each time that it soon fails again.
_STEADY = [timedelta(minutes=minutes) for minutes in (2, 8, 32)]
_RELAPSE = timedelta(minutes=30)
_KEPT = timedelta(minutes=LONGEST_SILENCE_MIN)


def recent_faults(now: datetime) -> dict[UUID, list[Fault]]:
    """By facility: those that last, and those that have not long ended, the oldest first."""
    faults = Fault.objects.filter(Q(ended_at=None) | Q(ended_at__gt=now - _KEPT))
    found = defaultdict(list)
    for fault in faults.select_related("alert").order_by("alert__raised_at"):
        found[fault.facility_id].append(fault)
    return found


@dataclass
class Ledger:
    """One facility's faults, at one moment. `faults` is kept up to date."""

    facility: Facility
    faults: list[Fault]
    now: datetime

    def lasting(self, kind: str) -> dict[str, Fault]:
        return {f.key: f for f in self.faults if f.kind == kind and f.ended_at is None}

    def settle(self, kind: str, found: Mapping[str, Finding], crowd: Crowd | None = None) -> None:
        """`found` has all that is watched for this kind of fault, by key."""
        for faults in self._by_alert(kind):
            with _on_its_own():
                self._follow(faults, found, crowd)
        lasting = self.lasting(kind)
        failing = (State.BAD, State.FADING)
        new = {key: f for key, f in found.items() if f.state in failing and key not in lasting}
        if crowd and new:
            new = self._gather(kind, new, found, crowd)
        for key, finding in new.items():
            if finding.state == State.BAD:
                with _on_its_own(), transaction.atomic():
                    self._begin(kind, {key: finding}, self._raise(finding.draft()))

    def _by_alert(self, kind: str) -> list[list[Fault]]:
        groups = defaultdict(list)
        for fault in self.lasting(kind).values():
            groups[fault.alert_id].append(fault)
        return list(groups.values())

    def _follow(
        self, faults: list[Fault], found: Mapping[str, Finding], crowd: Crowd | None
    ) -> None:
        """Carry on the faults of one alert."""
        alert = faults[0].alert
        endings = {fault: self._ending(fault, found.get(fault.key)) for fault in faults}
        ended = {fault: why for fault, why in endings.items() if why}
        left = {fault: found[fault.key] for fault in faults if fault not in ended}
        self._note_wellness(left)
        is_shared = crowd and faults[0].is_shared
        if ended:
            with transaction.atomic():
                self._set(list(ended), ended_at=self.now)
                if not left:
                    _clear(alert, next(iter(ended.values())))
        if not (crowd and is_shared):
            return
        if left and _are_the_last(alert, list(left.values()), crowd):
            with transaction.atomic():
                self._reword(alert, [], crowd)
                self._part(alert, left)
        else:
            self._reword(alert, list(left.values()), crowd)

    def _reword(self, alert: Alert, members: list[Finding], crowd: Crowd) -> None:
        """Name those that are still silent. With none, say how wide the trouble was."""
        if names := [member.name for member in members if member.state != State.WELL]:
            subject, reason = crowd.words(names)
        else:
            keys = {fault.key for fault in self.faults if fault.alert_id == alert.pk}
            subject, reason = crowd.past(len(keys)), alert.reason
        if (subject, reason) != (alert.subject, alert.reason):
            Alert.objects.filter(pk=alert.pk).update(subject=subject, reason=reason)
            alert.subject, alert.reason = subject, reason

    def _ending(self, fault: Fault, finding: Finding | None) -> str:
        """Why the fault is over, if it is."""
        if finding is None:
            return _("It is no longer in use, or no longer with this wearer.")
        # One that a nurse closed lasts, or someone on holiday would be missed again each morning.
        if finding.state == State.OFF_DUTY and fault.alert.state != Alert.State.CLOSED:
            return _("Care hours have ended. It had still not been heard.")
        well_for = self.now - (fault.well_since or self.now)
        if finding.state == State.WELL and well_for >= _STEADY[fault.relapses]:
            return _("All is well again.")
        return ""

    def _note_wellness(self, findings: Mapping[Fault, Finding]) -> None:
        well = {fault for fault, finding in findings.items() if finding.state == State.WELL}
        # A time in the future is left over from before the clock was set back.
        better = [f for f in well if not f.well_since or f.well_since > self.now]
        self._set(better, well_since=self.now)
        self._set([f for f in findings if f.well_since and f not in well], well_since=None)

    def _part(self, shared: Alert, left: Mapping[Fault, Finding]) -> None:
        """The few that stay silent after the rest came back have a fault of their own."""
        unparted = Fault.objects.filter(alert=shared, ended_at=None, is_shared=True)
        if unparted.update(is_shared=False):
            for fault, finding in left.items():
                self._set([fault], alert=self._raise(finding.draft()), is_shared=False)
            _clear(shared, _("The rest are back. Each that is not has an alert of its own."))

    def _gather(
        self, kind: str, new: dict[str, Finding], found: Mapping[str, Finding], crowd: Crowd
    ) -> dict[str, Finding]:
        """Put those that failed together under one alert. Returns the others."""
        for faults in self._by_alert(kind):
            joining = {k: f for k, f in new.items() if self._belongs(k, f, faults, crowd)}
            if joining:
                new = {key: finding for key, finding in new.items() if key not in joining}
                members = [*(found[f.key] for f in faults if f.key in found), *joining.values()]
                with _on_its_own(), transaction.atomic():
                    self._begin(kind, joining, faults[0].alert, is_shared=True)
                    self._reword(faults[0].alert, members, crowd)
        if len(new) < crowd.at_least or all(f.state != State.BAD for f in new.values()):
            return new
        subject, reason = crowd.words([finding.name for finding in new.values()])
        since = min(finding.since for finding in new.values())
        alert = Alert(kind=crowd.kind, subject=subject, reason=reason, occurred_at=since)
        with _on_its_own(), transaction.atomic():
            self._begin(kind, new, self._raise(alert), is_shared=True)
        return {}

    def _belongs(self, key: str, finding: Finding, group: list[Fault], crowd: Crowd) -> bool:
        """It fell silent with them, or it was one of them and has failed again."""
        alert = group[0].alert
        if not group[0].is_shared or finding.state != State.BAD:
            return False
        if any(abs(finding.since - fault.began_at) <= crowd.within for fault in group):
            return True
        was_one = any(fault.key == key and fault.alert_id == alert.pk for fault in self.faults)
        return was_one and alert.state != Alert.State.CLOSED

    def _raise(self, alert: Alert) -> Alert:
        alert.facility = self.facility
        open_alert(alert)
        return alert

    def _begin(
        self, kind: str, findings: Mapping[str, Finding], alert: Alert, is_shared: bool = False
    ) -> None:
        relapses = {
            fault.key: min(fault.relapses + 1, len(_STEADY) - 1)
            for fault in self.faults
            if fault.kind == kind and fault.ended_at and self.now - fault.ended_at < _RELAPSE
        }
        common = {"facility": self.facility, "kind": kind, "alert": alert, "is_shared": is_shared}
        self.faults += Fault.objects.bulk_create(
            Fault(**common, key=key, began_at=finding.since, relapses=relapses.get(key, 0))
            for key, finding in findings.items()
        )
        Fault.objects.filter(ended_at__lt=self.now - _KEPT).delete()

    def _set(self, faults: Sequence[Fault], **changes: object) -> None:
        if faults:
            Fault.objects.filter(pk__in=[fault.pk for fault in faults]).update(**changes)
        for fault in faults:
            for name, value in changes.items():
                setattr(fault, name, value)


def _are_the_last(alert: Alert, left: list[Finding], crowd: Crowd) -> bool:
    if alert.state == Alert.State.CLOSED and not crowd.always_names_the_last:
        return False
    return len(left) < crowd.at_least and all(each.state == State.BAD for each in left)


def _clear(alert: Alert, why: str) -> None:
    with suppress(triage.TooLate):  # a nurse has closed it
        triage.clear(alert, why)


@contextmanager
def _on_its_own() -> Iterator[None]:
    """One fault that cannot be written must not hold up the others. The next run tries again."""
    try:
        yield
    except IntegrityError:
        logger.warning("A fault was not recorded, probably since another run had just done so.")
    except Exception:
        logger.exception("A fault could not be recorded.")
