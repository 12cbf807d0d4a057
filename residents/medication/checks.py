"""What is allowed in a wearer's orders, but is more often a mistake than meant."""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice
from uuid import UUID

from django.utils.translation import gettext as _

from residents.medication.courses import drug_key
from residents.medication.wording import days_text, dose_text, order_text
from residents.models import MedicationOrder

SLIP_FACTOR = 100
_OVERLAPS_NAMED = 3


@dataclass(frozen=True)
class Concern:
    text: str
    likely_mistake: bool = False


@dataclass(frozen=True)
class Overlap:
    """Days on which the same two or more orders of one drug are in force."""

    first: date
    last: date | None
    orders: list[MedicationOrder]

    def __str__(self) -> str:
        unit = self.orders[0].daily_unit
        regular, extra = self._daily(as_needed=False), self._daily(as_needed=True)
        if regular and extra:
            total = _("%(regular)s a day, and up to %(extra)s more as needed")
        else:
            total = _("%(regular)s a day") if regular else _("up to %(extra)s a day as needed")
        return _("%(n)s orders of %(drug)s overlap %(days)s. Together they are %(total)s.") % {
            "n": len(self.orders),
            "drug": self.orders[0].drug,
            "days": days_text(self.first, self.last),
            "total": total % {"regular": dose_text(regular, unit), "extra": dose_text(extra, unit)},
        }

    def covers(self, day: date) -> bool:
        return self.first <= day <= (self.last or date.max)

    def _daily(self, *, as_needed: bool) -> Decimal:
        return sum((o.daily_dose for o in self.orders if o.as_needed == as_needed), Decimal(0))


def overlaps(orders: Sequence[MedicationOrder]) -> Iterator[Overlap]:
    """Among the orders of one course, earliest first."""
    day = timedelta(1)
    edges = sorted({o.start for o in orders} | {o.end + day for o in orders if o.end})
    for first, following in zip(edges, [*edges[1:], None], strict=False):
        if len(in_force := [order for order in orders if order.covers(first)]) > 1:
            yield Overlap(first, following - day if following else None, in_force)


def mixed_units_text(drug: str, units: Iterable[str]) -> str:
    return _(
        "%(drug)s is ordered in %(units)s, which cannot be added up. Each has its own daily dose."
    ) % {"drug": drug, "units": _(" and in ").join(sorted(units))}


def is_slip(dose: Decimal, other: Decimal) -> bool:
    return max(dose, other) >= SLIP_FACTOR * min(dose, other)


class Checker:
    """Checks new orders against a facility's standing ones, and against each other."""

    def __init__(self, standing: Iterable[MedicationOrder]) -> None:
        self._orders: dict[tuple[UUID, str], list[MedicationOrder]] = defaultdict(list)
        self._sorted_doses: dict[tuple[str, str], list[Decimal]] = defaultdict(list)
        for order in standing:
            self.add(order)

    def add(self, order: MedicationOrder) -> None:
        key = drug_key(order.drug)
        self._orders[order.wearer_id, key].append(order)
        bisect.insort(self._sorted_doses[key, order.daily_unit], order.single_dose)

    def concerns(
        self, order: MedicationOrder, before: Sequence[MedicationOrder] = ()
    ) -> list[Concern]:
        """`before` has orders that this one supersedes, which still tell the usual dose."""
        others = self._orders[order.wearer_id, drug_key(order.drug)]
        course = [other for other in others if other.daily_unit == order.daily_unit]
        peers = course + [other for other in before if other.daily_unit == order.daily_unit]
        found = [*self._slip(order, peers), *_repeat(order, course), *_overlaps(order, course)]
        if len(units := {each.daily_unit for each in [order, *others]}) > 1:
            found.append(Concern(mixed_units_text(order.drug, units)))
        return found

    def _slip(self, order: MedicationOrder, peers: list[MedicationOrder]) -> list[Concern]:
        usual = [peer.single_dose for peer in peers]
        if not usual and (doses := self._sorted_doses[drug_key(order.drug), order.daily_unit]):
            usual = [doses[len(doses) // 2]]
        far = next((dose for dose in usual if is_slip(order.single_dose, dose)), None)
        if far is None:
            return []
        text = _(
            "%(order)s is %(factor)s or more times off the %(usual)s of another order of this "
            "drug. Is the unit right?"
        ) % {"order": order, "factor": SLIP_FACTOR, "usual": dose_text(far, order.daily_unit)}
        return [Concern(text, likely_mistake=True)]


def _repeat(order: MedicationOrder, course: list[MedicationOrder]) -> list[Concern]:
    if not any(other.start == order.start and same_dose(other, order) for other in course):
        return []
    text = _("The same order has already been entered: %(order)s. Another would double the dose.")
    return [Concern(text % {"order": order_text(order)}, likely_mistake=True)]


def same_dose(one: MedicationOrder, other: MedicationOrder) -> bool:
    a, b = ((o.single_dose, o.daily_unit, o.times_per_day, o.as_needed) for o in (one, other))
    return a == b


def _overlaps(order: MedicationOrder, course: list[MedicationOrder]) -> list[Concern]:
    rivals = [o for o in course if o.covers(order.start) or order.covers(o.start)]
    own = (each for each in overlaps([*rivals, order]) if order.covers(each.first))
    return [Concern(str(each)) for each in islice(own, _OVERLAPS_NAMED)]
