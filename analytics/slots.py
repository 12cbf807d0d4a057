"""Stored slots, and each wearer's days counted from them. Call inside `facility.locked()`."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from uuid import UUID

from django.db.models import QuerySet
from django.dispatch import Signal

from analytics.bins import pack_bins
from analytics.models import ActivityDay, SlotBlock
from analytics.series import repack_months
from devices.models import BandLog, WearPeriod
from motion.activity import (
    BLOCK_SLOTS,
    LONGEST_FLAT_WAIT_SLOTS,
    Timeline,
    day_bounds,
    flat_stretches,
    local_dates,
    moment_of,
    slot_at,
)
from residents.models import SchedulePeriod, Wearer
from residents.schedule import spans_of

# Sent with `wearer` and the `first` day, inside the transaction.
days_recounted = Signal()

_EARLIEST, _LATEST = datetime(1969, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)


def replace_slots(log: BandLog, timeline: Timeline) -> None:
    """Store a log's slots in place of any that it had, and recount whoever wore the band."""
    changed = list(log.slot_blocks.values_list("band", "first_slot"))
    log.slot_blocks.all().delete()
    blocks = SlotBlock.objects.bulk_create(
        SlotBlock(log=log, band=log.band, first_slot=first_slot, packed=packed)
        for first_slot, packed in timeline.packed_blocks()
    )
    changed += [(block.band_id, block.first_slot) for block in blocks]
    for band_id in {band_id for band_id, _ in changed}:
        firsts = [first_slot for each, first_slot in changed if each == band_id]
        # New slots can make or break a flat stretch in the logs on either side.
        start = moment_of(min(firsts) - LONGEST_FLAT_WAIT_SLOTS)
        end = moment_of(max(firsts) + BLOCK_SLOTS + LONGEST_FLAT_WAIT_SLOTS)
        periods = WearPeriod.objects.filter(band=band_id).overlapping(start, end)
        for wearer in {period.wearer for period in periods}:
            recount(wearer, start, end)


def recount(wearer: Wearer, start: datetime | None, end: datetime | None) -> None:
    """Rebuild the wearer's local days from the one that holds `start` to the one with `end`."""
    zone = wearer.facility.zone
    first, last = (start or _EARLIEST).astimezone(zone), (end or _LATEST).astimezone(zone)
    low, high = day_bounds(first.date(), zone)[0], day_bounds(last.date(), zone)[1]
    worn, off_wrist = _timelines(wearer, low, high)
    spans = spans_of(wearer.facility)
    dates = sorted({*local_dates(worn, zone), *local_dates(off_wrist, zone)})
    days = [_count_day(wearer, day, worn, off_wrist, spans) for day in dates]
    live = _heard_live(wearer, low, high)
    for day in days:
        heard = live.tally(*day_bounds(day.date, zone)).observed_slots
        day.watched_slots = max(day.watched_slots, min(heard, day.observed_slots))
    wearer.days.filter(date__range=(first.date(), last.date())).delete()
    ActivityDay.objects.bulk_create(day for day in days if day.observed_slots or day.off_wrist)
    repack_months(wearer, first.date(), last.date(), spans[SchedulePeriod.Kind.NAP])
    days_recounted.send(Wearer, wearer=wearer, first=first.date())


def _count_day(
    wearer: Wearer,
    day: date,
    worn: Timeline,
    off_wrist: Timeline,
    spans: dict[str, list[tuple[int, int]]],
) -> ActivityDay:
    zone = wearer.facility.zone
    bounds = day_bounds(day, zone)
    figures = asdict(worn.tally(*bounds))
    for part, minutes in spans.items():
        tallies = [worn.tally(*(_slot_at_minute(day, m, zone) for m in span)) for span in minutes]
        figures[f"{part}_observed_slots"] = sum(tally.observed_slots for tally in tallies)
        figures[f"{part}_movement_slots"] = sum(tally.movement_slots for tally in tallies)
    return ActivityDay(
        facility=wearer.facility,
        wearer=wearer,
        date=day,
        off_wrist=off_wrist.observed_ranges(*bounds),
        watched_slots=worn.acceleration_slots(*bounds),
        bins=pack_bins(worn, off_wrist, day, zone),
        **figures,
    )


def _slot_at_minute(day: date, minute: int, zone: tzinfo) -> int:
    # Adding to an aware time moves the clock's hands, also on a day of 23 or 25 hours.
    return slot_at(datetime.combine(day, time(), zone) + timedelta(minutes=minute))


def _timelines(wearer: Wearer, low: int, high: int) -> tuple[Timeline, Timeline]:
    """The slots that count for the wearer, and those left out as off the wrist."""
    confirmed = [(slot_at(c.start), slot_at(c.end)) for c in wearer.worn_confirmations.all()]
    worn, off_wrist = Timeline(), Timeline()
    for band_id, start, stop in _wear_within(wearer, low, high):
        band = timeline_around(band_id, start, stop)
        flat = Timeline()
        for stretch in flat_stretches(band):
            flat.merge(band, *stretch)
            band.clear(*stretch)
        for stretch in confirmed:
            band.merge(flat, *stretch)
            flat.clear(*stretch)
        worn.merge(band, start, stop)
        off_wrist.merge(flat, start, stop)
    # Nothing is left out while the wearer's other band was on the wrist.
    for stretch in off_wrist.observed_ranges(low, high):
        for also_worn in worn.observed_ranges(*stretch):
            off_wrist.clear(*also_worn)
    return worn, off_wrist


def _wear_within(wearer: Wearer, low: int, high: int) -> Iterator[tuple[UUID, int, int]]:
    for period in WearPeriod.objects.filter(wearer=wearer).overlapping(
        moment_of(low), moment_of(high)
    ):
        stop = slot_at(period.end) if period.end else high
        yield period.band_id, max(slot_at(period.start), low), min(stop, high)


def _heard_live(wearer: Wearer, low: int, high: int) -> Timeline:
    """While receivers hear a band's counts, they would hear its fall flag."""
    heard, blocks = Timeline(), SlotBlock.objects.filter(log=None)
    for band_id, start, stop in _wear_within(wearer, low, high):
        heard.merge(band_timeline(blocks, band_id, start, stop), start, stop)
    return heard


def timeline_around(band_id: UUID, start: int, stop: int) -> Timeline:
    """With enough on either side to tell whether these slots lie in a flat stretch."""
    wait = LONGEST_FLAT_WAIT_SLOTS
    return band_timeline(SlotBlock.objects.all(), band_id, start - wait, stop + wait)


def band_timeline(blocks: QuerySet[SlotBlock], band_id: UUID, start: int, stop: int) -> Timeline:
    """The band's whole blocks that reach into this range."""
    blocks = blocks.filter(band=band_id, first_slot__gt=start - BLOCK_SLOTS, first_slot__lt=stop)
    timeline = Timeline()
    for first_slot, packed in blocks.values_list("first_slot", "packed").iterator():
        timeline.merge_packed_block(first_slot, bytes(packed))
    return timeline
