"""The 5-minute counts that receivers hear, kept as one block of slots for each band and day."""

from uuid import UUID

import numpy as np

from analytics.models import SlotBlock
from analytics.recounts import request_recount
from analytics.wearing import band_timeline, timeline_around
from devices.models import Band, WearPeriod
from motion import Counts
from motion._signals import US_PER_S
from motion.activity import BIN_SLOTS, SLOT_S, Timeline, flat_stretches, moment_of, timeline_of

# Receivers agree on when a count ended to within a few seconds.
_JITTER_SLOTS = 5
# Recounts are asked for by the hour, so that those that pile up are alike and run once.
_HOUR_SLOTS = 3600 // SLOT_S


def store_count(band_id: UUID, end_s: float, movement: int) -> None:
    """Only the monitor calls this, inside a transaction. A repeat changes nothing."""
    start = int(end_s // SLOT_S) - BIN_SLOTS
    blocks = SlotBlock.objects.filter(log=None)
    heard = band_timeline(blocks, band_id, start - _JITTER_SLOTS, start + 2 * BIN_SLOTS)
    if heard.tally(start, start + BIN_SLOTS).observed_slots > BIN_SLOTS / 2:
        return
    start = _abutting(heard, start)
    count = timeline_of(Counts(np.array([start * SLOT_S * US_PER_S]), np.array([movement])))
    for first_slot, packed in heard.packed_blocks():
        if count.span()[0] <= first_slot < count.span()[1]:
            count.merge_packed_block(first_slot, packed)
    placement = Band.objects.values_list("placement", flat=True).get(pk=band_id)
    for first_slot, packed in count.packed_blocks():
        fields = {"packed": packed, "placement": placement}
        SlotBlock.objects.update_or_create(
            log=None, band_id=band_id, first_slot=first_slot, defaults=fields
        )
    _request_recount(band_id, start, start + BIN_SLOTS, may_be_flat=movement == 0)


def _abutting(heard: Timeline, start: int) -> int:
    """A band's counts follow each other with no gap and no overlap."""
    runs = heard.observed_ranges(start - 2 * _JITTER_SLOTS, start + BIN_SLOTS + 2 * _JITTER_SLOTS)
    starts = [each for low, high in runs for each in (high, low - BIN_SLOTS)]
    return next((each for each in starts if abs(each - start) <= _JITTER_SLOTS), start)


def _request_recount(band_id: UUID, start: int, stop: int, *, may_be_flat: bool) -> None:
    if may_be_flat:
        for low, high in flat_stretches(timeline_around(band_id, start, stop)):
            if low <= start < high:
                start, stop = low, max(high, stop)
    first = moment_of(start - start % _HOUR_SLOTS)
    last = moment_of(stop + -stop % _HOUR_SLOTS - 1)
    periods = WearPeriod.objects.filter(band=band_id).overlapping(first, last)
    # No doorbell: the sweep is soon enough, and a broker that hangs must not stall the monitor.
    request_recount(set(periods.values_list("wearer", flat=True)), first, last)
