"""Saving orders, so that the doses recorded against them follow."""

from collections import defaultdict
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from residents.database import in_batches
from residents.medication.review import Move, Review
from residents.medication.revisions import Revision
from residents.models import Administration, MedicationOrder, User
from residents.models.medication import SMALLEST_DOSE, in_summing_unit

_TOO_LARGE = Decimal(10**6)


class AlreadyWithdrawn(Exception):
    """Someone else corrected or withdrew the order or record first."""


class Amounts(models.TextChoices):
    """What becomes of recorded amounts when their order's dose changes."""

    KEEP = "keep", gettext_lazy("The amounts that were recorded")
    RESTATE = "restate", gettext_lazy("The new dose: correct the records (half a dose stays half)")


def apply(
    revision: Revision, user: User, *, amounts: str = "", withdraw_records: bool = False
) -> None:
    """Raises ValidationError where recorded doses need a decision that was not given."""
    with [*revision.retired, *revision.entered][0].facility.locked():
        retired = MedicationOrder.objects.filter(pk__in=[old.pk for old in revision.retired])
        if withdraw(retired, user, withdrawal_reason=revision.reason) != len(revision.retired):
            raise AlreadyWithdrawn
        review = Review(revision)
        _require_decisions(review, amounts, withdraw_records)
        for order in revision.orders:
            order.entered_by = user
            order.save(force_insert=True)
        restated = review.doubtful if amounts == Amounts.RESTATE else []
        gone = [record.pk for record in [*review.stranded, *(move.record for move in restated)]]
        for batch in in_batches(gone):
            withdraw(Administration.objects.filter(pk__in=batch), user)
        Administration.objects.bulk_create(_restated(move, user) for move in restated)
        Administration.objects.filter(review.unaffected).update(order=revision.shortened)
        _move([move for move in review.moves if not (restated and move.is_doubtful)])


def withdraw(
    rows: models.QuerySet[MedicationOrder] | models.QuerySet[Administration],
    user: User,
    **fields: str,
) -> int:
    """Returns how many were still standing."""
    standing = rows.filter(withdrawn_at=None)
    return standing.update(withdrawn_at=timezone.now(), withdrawn_by=user, **fields)


def _require_decisions(review: Review, amounts: str, withdraw_records: bool) -> None:
    problems = {}
    if review.stranded and not withdraw_records:
        advice = _("Choose other days, or withdraw those records too.")
        problems["withdraw_records"] = f"{review.stranded_text} {advice}"
    if review.doubtful and not amounts:
        advice = _("Say whether to keep or restate the amounts.")
        problems["amounts"] = f"{review.doubtful_text} {advice}"
    elif amounts == Amounts.KEEP and not all(move.converts for move in review.doubtful):
        problems["amounts"] = _(
            "The recorded amounts do not convert to the new unit. Restate them, or begin the new "
            "order after the last recorded dose."
        )
    if problems:
        raise ValidationError(problems)


def _restated(move: Move, user: User) -> Administration:
    old = move.record
    share = in_summing_unit(old.amount or Decimal(0), old.unit) / move.old.single_dose
    amount = max((share * move.new.dose).quantize(SMALLEST_DOSE), SMALLEST_DOSE)
    if amount >= _TOO_LARGE:
        raise ValidationError({"amounts": _("A restated amount would be too large to store.")})
    kept = {name: getattr(old, name) for name in ("day", "dose_number", "time", "outcome", "note")}
    record = Administration(order=move.new, amount=amount, replaces=old, recorded_by=user, **kept)
    record.facility_id = old.facility_id
    record.settle()
    return record


def _move(moves: list[Move]) -> None:
    # A year of records is moved in a few updates, as nearly all of them change alike.
    alike = defaultdict(list)
    for move in moves:
        record = move.record
        record.order = move.new
        if record.amount is None:
            record.unit = move.new.unit
        record.settle()
        alike[move.new, record.unit, record.difference].append(record.pk)
    for (order, unit, difference), keys in alike.items():
        for batch in in_batches(keys):
            records = Administration.objects.filter(pk__in=batch)
            records.update(order=order, unit=unit, difference=difference)
