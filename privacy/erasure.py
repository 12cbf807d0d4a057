"""Erasing a person for good. Only their id stays, in the audit trail.

Years of records are too much for one transaction, so they go in many short ones, and the person
last. An erasure that is cut short is finished by a worker.
"""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from alerts.models import Alert
from analytics.models import SlotBlock
from analytics.wearing import blocks_reaching
from audit import trail
from devices import loose_files
from devices.models import PENDING, BandLog, WearPeriod
from motion._signals import to_unix_us
from motion._slot_codes import SlotCodes
from motion.activity import slot_at
from privacy.discharge import is_discharged
from privacy.holdings import logs_of, tables_of
from privacy.mentions import remove_mentions
from privacy.models import Erasure
from privacy.retention import LOGS_AT_ONCE, STAYS_AT_ONCE, prune_soon, remove_signal
from prompts.models import Phone
from residents.database import Lock, in_batches, in_short_transactions
from residents.models import Administration, User, Wearer
from streaming.models import Chunk
from whereabouts.models import Presence, Stay, Tracker

_ROWS_AT_ONCE = 50


class _AlreadyErased(Exception):
    pass


def obstacle_to_erasing(wearer: Wearer) -> str | None:
    if obstacle := _need_of_care(wearer):
        return obstacle
    bands = wearer.wear_periods.values("band")
    if BandLog.objects.filter(band__in=bands, status__in=PENDING).exists():
        return _("A log of a band that they wore is being analysed. Try again when it is done.")
    return None


def erase(wearer: Wearer, user: User) -> None:
    """The files follow within moments."""
    with suppress(_AlreadyErased), _locked(wearer, obstacle_to_erasing):
        if Erasure.objects.get_or_create(wearer=wearer)[1]:
            trail.note(wearer.facility, user, trail.Kind.ERASED, [wearer.pk], "erase")
    _finish(wearer)
    prune_soon()


def finish_erasures() -> None:
    """Those that a crash or an open alert has cut short. It does no harm beside one that runs."""
    for erasure in Erasure.objects.select_related("wearer__facility"):
        with suppress(ValidationError):
            _finish(erasure.wearer)


def _finish(wearer: Wearer) -> None:
    lock = partial(_locked, wearer, _need_of_care)
    try:
        _erase_records(wearer, lock)
        remove_mentions(wearer)
        with lock():
            # The person, and whatever has been added since.
            for rows in tables_of(wearer).values():
                rows.delete()
    except _AlreadyErased:
        pass
    except ValidationError:
        # Someone who is back must not vanish on the day that they next leave.
        if not is_discharged(wearer):
            Erasure.objects.filter(wearer=wearer).delete()
        raise


def _need_of_care(wearer: Wearer) -> str | None:
    if not is_discharged(wearer):
        return _("Discharge them first.")
    if wearer.alerts.filter(kind__in=Alert.CARE_KINDS).exclude(state=Alert.State.CLOSED).exists():
        return _("They have a fall or a call that is not closed. A nurse must close it first.")
    return None


@contextmanager
def _locked(wearer: Wearer, find_obstacle: Callable[[Wearer], str | None]) -> Iterator[None]:
    with wearer.facility.locked():
        archived = Wearer.objects.filter(pk=wearer.pk).values_list("archived", flat=True).first()
        if archived is None:
            raise _AlreadyErased
        wearer.archived = archived
        if obstacle := find_obstacle(wearer):
            raise ValidationError(obstacle)
        yield


def _erase_records(wearer: Wearer, lock: Lock) -> None:
    logs = logs_of(wearer)
    in_short_transactions(in_batches(logs.own, LOGS_AT_ONCE), _erase_logs, lock)
    in_short_transactions(in_batches(logs.shared, LOGS_AT_ONCE), _erase_shared_logs, lock)
    for period in wearer.wear_periods.exclude(end=None):
        _erase_signal(period, lock)
        _erase_stays(period, lock)
    with lock():
        # A chain of corrections protects each of its own links.
        for chain in Administration.objects.filter(order__wearer=wearer), wearer.orders.all():
            chain.exclude(replaces=None).update(replaces=None)
        Phone.objects.filter(wearer=wearer).delete()
    for rows in tables_of(wearer).values():
        # The periods say which logs are theirs, should this have to start again.
        if rows.model not in (WearPeriod, Wearer):
            _delete(rows, _ROWS_AT_ONCE, lock)


def _delete(rows: QuerySet[Any], at_once: int, lock: Lock) -> None:
    batches = in_batches(list(rows.order_by().values_list("pk", flat=True)), at_once)
    in_short_transactions(batches, lambda ids: rows.filter(pk__in=ids).delete(), lock)


def _erase_logs(ids: Sequence[uuid.UUID]) -> None:
    rows = BandLog.objects.filter(pk__in=ids)
    loose_files.release(rows.values_list("file", flat=True))
    rows.delete()


def _erase_shared_logs(ids: Sequence[uuid.UUID]) -> None:
    # A file cannot be cut. The other wearer keeps every result, and loses only the raw signal.
    remove_signal(ids)
    BandLog.objects.filter(pk__in=ids).update(name=_("Log across a hand-over"))


def _erase_signal(period: WearPeriod, lock: Lock) -> None:
    assert period.end
    start, stop = slot_at(period.start), slot_at(period.end)
    blocks = blocks_reaching(SlotBlock.objects.all(), period.band_id, start, stop)

    def clear(block_id: int) -> None:
        for block in blocks.filter(pk=block_id):
            block.packed = _cleared(block.first_slot, bytes(block.packed), start, stop)
            block.labels = _cleared(block.first_slot, bytes(block.labels), start, stop)
            if block.packed:
                block.save()
            else:
                block.delete()

    in_short_transactions(blocks.values_list("pk", flat=True), clear, lock)
    span_us = (to_unix_us(period.start), to_unix_us(period.end) - 1)
    _delete(Chunk.objects.filter(band=period.band_id, last_us__range=span_us), _ROWS_AT_ONCE, lock)


def _cleared(first_slot: int, packed: bytes, start: int, stop: int) -> bytes:
    """Empty if nothing is left."""
    codes = SlotCodes()
    if packed:
        codes.merge_packed_block(first_slot, packed)
    codes.clear(start, stop)
    return next(codes.packed_blocks())[1] if codes.observed_ranges(*codes.span()) else b""


def _erase_stays(period: WearPeriod, lock: Lock) -> None:
    start, end = period.start, period.end
    stays = Stay.objects.filter(band=period.band_id, start__lt=end, end__gt=start)
    _delete(stays.filter(start__gte=start, end__lte=end), STAYS_AT_ONCE, lock)
    with lock():
        # The monitor then takes up from the tables, and forgets the stay that it has in memory.
        Tracker.objects.filter(pk=period.facility_id).update(version=uuid.uuid4())
        for stay in stays.filter(start__lt=start):
            Stay.objects.create(
                band_id=stay.band_id,
                room_id=stay.room_id,
                rssi=stay.rssi,
                start=stay.start,
                end=start,
            )
        stays.filter(end__gt=end).update(start=end)
        stays.delete()
        presence = Presence.objects.filter(band=period.band_id)
        presence.filter(heard_at__range=(start, end)).delete()
        presence.filter(since__gte=start, since__lt=end).update(since=end)
