"""Which silent bands a receiver's fault explains, so that they need no alerts of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self
from uuid import UUID

from devices.models import Receiver
from silence.ledger import Ledger
from silence.models import Fault
from silence.receivers import is_posting, missed_min

_SAME_MOMENT = timedelta(seconds=90)


@dataclass(frozen=True)
class Cover:
    is_total: bool
    failing: frozenset[UUID]
    # When each failing receiver fell silent, and each of those that did so in an outage.
    stops: frozenset[datetime]
    outages: frozenset[datetime]

    @classmethod
    def of(cls, ledger: Ledger, receivers: Sequence[Receiver], grace: timedelta) -> Self:
        """A fault covers for `grace` after it ends, while the receiver sends what it had kept."""
        now, kinds = ledger.now, (Fault.Kind.RECEIVER_SILENT, Fault.Kind.RECEIVER_DEAF)
        faults = [f for f in ledger.faults if f.kind in kinds and now - (f.ended_at or now) < grace]
        keys = {fault.key for fault in faults}
        failing = [
            each
            for each in receivers
            if str(each.pk) in keys or missed_min(each) or not is_posting(each, now)
        ]
        return cls(
            is_total=len(failing) == len(receivers),
            failing=frozenset(receiver.pk for receiver in failing),
            stops=frozenset(fault.began_at for fault in faults),
            outages=frozenset(fault.began_at for fault in faults if fault.is_shared),
        )

    def explains(self, heard_at: datetime, heard_by: UUID | None, *, streams: bool) -> bool:
        """A band that `streams` needs no receiver, but does need the network."""
        if streams:
            return _is_near(heard_at, self.outages)
        if self.is_total:
            return True
        return heard_by in self.failing if heard_by else _is_near(heard_at, self.stops)


def _is_near(moment: datetime, others: frozenset[datetime]) -> bool:
    return any(abs(moment - other) <= _SAME_MOMENT for other in others)
