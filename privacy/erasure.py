"""Erasing a person for good. Only their id stays, in the audit trail."""

import uuid

from django.core.exceptions import ValidationError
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
from privacy.retention import remove_signal
from privacy.tasks import prune_soon
from prompts.models import Phone
from residents.database import in_batches
from residents.models import Administration, User, Wearer
from streaming.models import Chunk
from whereabouts.models import Presence, Stay, Tracker


def obstacle_to_erasing(wearer: Wearer) -> str | None:
    if not is_discharged(wearer):
        return _("Discharge them first.")
    if wearer.alerts.filter(kind__in=Alert.CARE_KINDS).exclude(state=Alert.State.CLOSED).exists():
        return _("They have a fall or a call that is not closed. A nurse must close it first.")
    bands = wearer.wear_periods.values("band")
    if BandLog.objects.filter(band__in=bands, status__in=PENDING).exists():
        return _("A log of a band that they wore is being analysed. Try again when it is done.")
    return None


def erase(wearer: Wearer, user: User) -> None:
    """All at once or not at all. The files follow within moments."""
    with wearer.facility.locked():
        if not Wearer.objects.filter(pk=wearer.pk).exists():
            return
        wearer.refresh_from_db()
        if obstacle := obstacle_to_erasing(wearer):
            raise ValidationError(obstacle)
        _erase_logs(wearer)
        for period in wearer.wear_periods.all():
            _erase_slots(period)
            _erase_stays(period)
        remove_mentions(wearer)
        # A chain of corrections protects each of its own links.
        Administration.objects.filter(order__wearer=wearer).update(replaces=None)
        wearer.orders.update(replaces=None)
        Phone.objects.filter(wearer=wearer).delete()
        for rows in tables_of(wearer).values():
            rows.delete()
        trail.note(wearer.facility, user, trail.Kind.ERASED, [wearer.pk], "erase")
        prune_soon()


def _erase_logs(wearer: Wearer) -> None:
    logs = logs_of(wearer)
    for ids in in_batches(logs.own):
        rows = BandLog.objects.filter(pk__in=ids)
        loose_files.release(rows.values_list("file", flat=True))
        rows.delete()
    # A file cannot be cut. The other wearer keeps every result, and loses only the raw signal.
    remove_signal(logs.shared)
    BandLog.objects.filter(pk__in=logs.shared).update(name=_("Log across a hand-over"))


def _erase_slots(period: WearPeriod) -> None:
    assert period.end
    start, stop = slot_at(period.start), slot_at(period.end)
    for block in blocks_reaching(SlotBlock.objects.all(), period.band_id, start, stop):
        block.packed = _cleared(block.first_slot, bytes(block.packed), start, stop)
        block.labels = _cleared(block.first_slot, bytes(block.labels), start, stop)
        if block.packed:
            block.save()
        else:
            block.delete()
    span_us = (to_unix_us(period.start), to_unix_us(period.end) - 1)
    Chunk.objects.filter(band=period.band_id, last_us__range=span_us).delete()


def _cleared(first_slot: int, packed: bytes, start: int, stop: int) -> bytes:
    """Empty if nothing is left."""
    codes = SlotCodes()
    if packed:
        codes.merge_packed_block(first_slot, packed)
    codes.clear(start, stop)
    return next(codes.packed_blocks())[1] if codes.observed_ranges(*codes.span()) else b""


def _erase_stays(period: WearPeriod) -> None:
    start, end = period.start, period.end
    # The monitor then takes up from the tables, and forgets the stay that it has in memory.
    Tracker.objects.filter(pk=period.facility_id).update(version=uuid.uuid4())
    stays = Stay.objects.filter(band=period.band_id, start__lt=end, end__gt=start)
    for stay in stays.filter(start__lt=start):
        Stay.objects.create(
            band_id=stay.band_id, room_id=stay.room_id, rssi=stay.rssi, start=stay.start, end=start
        )
    stays.filter(end__gt=end).update(start=end)
    stays.delete()
    presence = Presence.objects.filter(band=period.band_id)
    presence.filter(heard_at__range=(start, end)).delete()
    presence.filter(since__gte=start, since__lt=end).update(since=end)
