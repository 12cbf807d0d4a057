"""What a revision would do to the other orders and to the doses already recorded."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from residents.medication.checks import Checker, Concern
from residents.medication.courses import orders_of_drug
from residents.medication.revisions import Revision
from residents.medication.wording import days_text, order_text
from residents.models import Administration, MedicationOrder
from residents.models.medication import in_summing_unit


@dataclass(frozen=True)
class Move:
    record: Administration
    old: MedicationOrder
    new: MedicationOrder

    @property
    def converts(self) -> bool:
        return self.old.daily_unit == self.new.daily_unit

    @property
    def is_doubtful(self) -> bool:
        """The amount may be what was given, or only what the old order filled in."""
        if self.record.amount is None:
            return False
        given = in_summing_unit(self.record.amount, self.record.unit)
        return not self.converts or self.new.single_dose not in (given, self.old.single_dose)

    @property
    def is_rescheduled(self) -> bool:
        old, new = ((order.times_per_day, order.as_needed) for order in (self.old, self.new))
        return old != new and not self.new.as_needed


class Review:
    def __init__(self, revision: Revision) -> None:
        self.revision = revision
        self.moves: list[Move] = []
        self.stranded: list[Administration] = []  # on days that no order would cover
        for old in revision.retired:
            for record in old.administrations.filter(~self.unaffected, withdrawn_at=None):
                if new := next((o for o in revision.orders if o.covers(record.day)), None):
                    self.moves.append(Move(record, old, new))
                else:
                    self.stranded.append(record)
        self.doubtful = [move for move in self.moves if move.is_doubtful]

    @property
    def unaffected(self) -> Q:
        """The records that only pass to the shortened order. There may be years of them."""
        if (order := self.revision.shortened) is None:
            return Q(pk__in=[])
        return Q(order=order.replaces, day__range=(order.start, order.end), withdrawn_at=None)

    @property
    def needs_attention(self) -> bool:
        return bool(self.concerns or self.stranded or self.doubtful)

    @property
    def fingerprint(self) -> str:
        """Changes when anything that the reviewer is shown does."""
        orders = map(order_text, [*self.revision.retired, *self.revision.orders])
        shown = [*orders, *self.concerns, len(self.stranded), len(self.doubtful)]
        return hashlib.sha256(repr(shown).encode()).hexdigest()

    @cached_property
    def concerns(self) -> list[Concern]:
        return list(dict.fromkeys([*self._about_orders(), *self._about_schedule()]))

    @property
    def stranded_text(self) -> str:
        return ngettext(
            "%(n)s dose is recorded %(days)s, when there would be no order for it.",
            "%(n)s doses are recorded %(days)s, when there would be no order for them.",
            len(self.stranded),
        ) % _count_and_days(self.stranded)

    @property
    def doubtful_text(self) -> str:
        return ngettext(
            "%(n)s dose is recorded as given %(days)s, in another amount than the new order's.",
            "%(n)s doses are recorded as given %(days)s, in other amounts than the new order's.",
            len(self.doubtful),
        ) % _count_and_days([move.record for move in self.doubtful])

    def _about_orders(self) -> list[Concern]:
        revision = self.revision
        if not revision.entered:
            return []
        first = revision.entered[0]
        standing = MedicationOrder.objects.filter(facility=first.facility, withdrawn_at=None)
        staying = standing.exclude(pk__in=[old.pk for old in revision.retired])
        checker = Checker(orders_of_drug(staying, first.drug))
        if revision.shortened:
            checker.add(revision.shortened)
        # A corrected order was wrong, and so says nothing about the usual dose.
        before = revision.retired if revision.reason == MedicationOrder.Reason.CHANGED else []
        found = []
        for order in revision.entered:
            found += checker.concerns(order, before)
            checker.add(order)
        return found

    def _about_schedule(self) -> list[Concern]:
        records = [move.record for move in self.moves if move.is_rescheduled]
        if not records:
            return []
        text = _(
            "Doses were recorded %(days)s on the old schedule. Each keeps its number in the day, "
            "and any other dose of the new schedule counts as taken unless you record it as held."
        )
        return [Concern(text % _count_and_days(records), likely_mistake=True)]


def _count_and_days(records: list[Administration]) -> dict[str, object]:
    days = [record.day for record in records]
    return {"n": len(records), "days": days_text(min(days), max(days))}
