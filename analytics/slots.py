"""A log's stored slots. Call inside `facility.locked()`."""

from uuid import UUID

from analytics.models import SlotBlock
from analytics.recounts import request_recount
from devices.models import BandLog, WearPeriod
from motion.activity import BLOCK_SLOTS, LONGEST_FLAT_WAIT_SLOTS, Timeline, moment_of
from motion.recognition import ActivityLabels


def blocks_of(
    log: BandLog, timeline: Timeline, labels: ActivityLabels | None, placement: str
) -> list[SlotBlock]:
    """Unsaved. Packing takes time, so this needs no lock."""
    labelled = dict(labels.packed_blocks()) if labels else {}
    own = {"log": log, "band": log.band, "placement": placement}
    return [
        SlotBlock(first_slot=first, packed=packed, labels=labelled.get(first, b""), **own)
        for first, packed in timeline.packed_blocks()
    ]


def replace_slots(log: BandLog, blocks: list[SlotBlock]) -> set[UUID]:
    """Store these in place of any that the log had. Returns the wearers who await a recount."""
    changed = list(log.slot_blocks.values_list("band", "first_slot"))
    log.slot_blocks.all().delete()
    SlotBlock.objects.bulk_create(blocks)
    changed += [(block.band_id, block.first_slot) for block in blocks]
    everyone: set[UUID] = set()
    for band_id in {band_id for band_id, _ in changed}:
        firsts = [first_slot for each, first_slot in changed if each == band_id]
        # New slots can make or break a flat stretch in the logs on either side.
        start = moment_of(min(firsts) - LONGEST_FLAT_WAIT_SLOTS)
        end = moment_of(max(firsts) + BLOCK_SLOTS + LONGEST_FLAT_WAIT_SLOTS)
        periods = WearPeriod.objects.filter(band=band_id).overlapping(start, end)
        wearer_ids = set(periods.values_list("wearer", flat=True))
        request_recount(wearer_ids, start, end)
        everyone |= wearer_ids
    return everyone
