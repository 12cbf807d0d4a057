"""A wearer's slots, gathered from the stored blocks of the bands that they wore."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from uuid import UUID

from django.db.models import QuerySet

from analytics.labels import without_unlabelled
from analytics.models import SlotBlock
from analytics.recordings import Source
from devices.models import WearPeriod
from motion.activity import (
    BLOCK_SLOTS,
    LONGEST_FLAT_WAIT_SLOTS,
    Timeline,
    flat_stretches,
    moment_of,
    slot_at,
)
from motion.recognition import ActivityLabels
from residents.models import Wearer

_READ = ("log__result__rate_hz", "log__result__recogniser", "log__result__recogniser_version")


@dataclass(frozen=True)
class Wearing:
    """`worn` has the slots that count. `labels` and `sources` hold only slots that are in it."""

    worn: Timeline = field(default_factory=Timeline)
    off_wrist: Timeline = field(default_factory=Timeline)
    labels: ActivityLabels = field(default_factory=ActivityLabels)
    sources: dict[Source, Timeline] = field(default_factory=lambda: defaultdict(Timeline))
    # While receivers hear a band's counts, they would hear its fall flag.
    heard_live: Timeline = field(default_factory=Timeline)


def wearing_of(wearer: Wearer, low: int, high: int) -> Wearing:
    confirmed = [(slot_at(c.start), slot_at(c.end)) for c in wearer.worn_confirmations.all()]
    whole = Wearing()
    for band_id, start, stop in wear_within(wearer, low, high):
        band = _of_band(band_id, start, stop, confirmed)
        whole.worn.merge(band.worn, start, stop)
        whole.off_wrist.merge(band.off_wrist, start, stop)
        whole.labels.merge(band.labels, start, stop)
        whole.heard_live.merge(band.heard_live, start, stop)
        for source, timeline in band.sources.items():
            whole.sources[source].merge(timeline, start, stop)
    # Nothing is left out while the wearer's other band was on the wrist.
    for stretch in whole.off_wrist.observed_ranges(low, high):
        for also_worn in whole.worn.observed_ranges(*stretch):
            whole.off_wrist.clear(*also_worn)
    return whole


def _of_band(band_id: UUID, start: int, stop: int, confirmed: list[tuple[int, int]]) -> Wearing:
    band, wait = Wearing(), LONGEST_FLAT_WAIT_SLOTS
    blocks = blocks_reaching(SlotBlock.objects.all(), band_id, start - wait, stop + wait)
    rows = blocks.values_list("first_slot", "packed", "labels", "log", "placement", *_READ)
    for first_slot, packed, labels, log, *how in rows.iterator():
        band.sources[Source.of(*how)].merge_packed_block(first_slot, bytes(packed))
        if labels:
            band.labels.merge_packed_block(first_slot, bytes(labels))
        if log is None:
            band.heard_live.merge_packed_block(first_slot, bytes(packed))
    for timeline in band.sources.values():
        band.worn.merge(timeline, *timeline.span())
    for stretch in flat_stretches(band.worn):
        band.off_wrist.merge(band.worn, *stretch)
    for stretch in confirmed:
        band.off_wrist.clear(*stretch)
    kept = without_unlabelled(band.labels)
    for stretch in band.off_wrist.observed_ranges(start, stop):
        for codes in band.worn, kept, *band.sources.values():
            codes.clear(*stretch)
    return Wearing(band.worn, band.off_wrist, kept, band.sources, band.heard_live)


def wear_within(wearer: Wearer, low: int, high: int) -> Iterator[tuple[UUID, int, int]]:
    for period in WearPeriod.objects.filter(wearer=wearer).overlapping(
        moment_of(low), moment_of(high)
    ):
        stop = slot_at(period.end) if period.end else high
        yield period.band_id, max(slot_at(period.start), low), min(stop, high)


def timeline_around(band_id: UUID, start: int, stop: int) -> Timeline:
    """With enough on either side to tell whether these slots lie in a flat stretch."""
    wait = LONGEST_FLAT_WAIT_SLOTS
    return band_timeline(SlotBlock.objects.all(), band_id, start - wait, stop + wait)


def band_timeline(blocks: QuerySet[SlotBlock], band_id: UUID, start: int, stop: int) -> Timeline:
    """The band's whole blocks that reach into this range."""
    timeline = Timeline()
    rows = blocks_reaching(blocks, band_id, start, stop).values_list("first_slot", "packed")
    for first_slot, packed in rows.iterator():
        timeline.merge_packed_block(first_slot, bytes(packed))
    return timeline


def blocks_reaching(
    blocks: QuerySet[SlotBlock], band_id: UUID, start: int, stop: int
) -> QuerySet[SlotBlock]:
    return blocks.filter(band=band_id, first_slot__gt=start - BLOCK_SLOTS, first_slot__lt=stop)
