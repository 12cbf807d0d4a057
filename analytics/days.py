"""Counting a wearer's local days from the stored slots. This only reads."""

from dataclasses import asdict
from datetime import date, datetime, time, timedelta, tzinfo

from django.db.models import Max

from analytics.bins import pack_bins
from analytics.labels import label_fields
from analytics.models import ActivityDay, ActivityMonth, SlotBlock
from analytics.recordings import pack_recordings
from analytics.series import pack_month
from analytics.wearing import Wearing, blocks_reaching, wear_within, wearing_of
from motion.activity import BLOCK_SLOTS, day_bounds, local_dates, moment_of, slot_at
from residents.models import SchedulePeriod, Wearer
from residents.schedule import spans_of


def latest_day(wearer: Wearer, first: date, last: date) -> date | None:
    """The last of these days that has a stored row, or may have slots."""
    zone = wearer.facility.zone
    found = [wearer.days.filter(date__range=(first, last)).aggregate(day=Max("date"))["day"]]
    for band_id, start, stop in wear_within(wearer, *_slots_of(first, last, zone)):
        blocks = blocks_reaching(SlotBlock.objects.all(), band_id, start, stop)
        first_slot = blocks.aggregate(slot=Max("first_slot"))["slot"]
        if first_slot is not None and start < stop:
            found.append(moment_of(min(first_slot + BLOCK_SLOTS, stop) - 1).astimezone(zone).date())
    return max(filter(None, found), default=None)


def count_days(
    wearer: Wearer, first: date, last: date
) -> tuple[list[ActivityDay], ActivityMonth | None]:
    """Unsaved rows for these days of one month, and for the month as it is with them."""
    zone, spans = wearer.facility.zone, spans_of(wearer.facility)
    wearing = wearing_of(wearer, *_slots_of(first, last, zone))
    dates = sorted({*local_dates(wearing.worn, zone), *local_dates(wearing.off_wrist, zone)})
    counted = (_count_day(wearer, day, wearing, spans) for day in dates)
    days = [day for day in counted if day.observed_slots or day.off_wrist]
    month = first.replace(day=1)
    after = (month + timedelta(days=31)).replace(day=1)
    others = wearer.days.filter(date__gte=month, date__lt=after).exclude(date__range=(first, last))
    whole = sorted([*others, *days], key=lambda day: day.date)
    return days, pack_month(wearer, month, whole, spans[SchedulePeriod.Kind.NAP]) if whole else None


def _slots_of(first: date, last: date, zone: tzinfo) -> tuple[int, int]:
    return day_bounds(first, zone)[0], day_bounds(last, zone)[1]


def _count_day(
    wearer: Wearer, day: date, wearing: Wearing, spans: dict[str, list[tuple[int, int]]]
) -> ActivityDay:
    zone, worn, off_wrist = wearer.facility.zone, wearing.worn, wearing.off_wrist
    bounds = day_bounds(day, zone)
    figures = asdict(worn.tally(*bounds))
    heard = min(wearing.heard_live.tally(*bounds).observed_slots, figures["observed_slots"])
    for part, minutes in spans.items():
        tallies = [worn.tally(*(_slot_at_minute(day, m, zone) for m in span)) for span in minutes]
        figures[f"{part}_observed_slots"] = sum(tally.observed_slots for tally in tallies)
        figures[f"{part}_movement_slots"] = sum(tally.movement_slots for tally in tallies)
    return ActivityDay(
        facility=wearer.facility,
        wearer=wearer,
        date=day,
        off_wrist=off_wrist.observed_ranges(*bounds),
        watched_slots=max(worn.acceleration_slots(*bounds), heard),
        bins=pack_bins(worn, off_wrist, day, zone),
        recordings=pack_recordings(wearing.sources, wearing.labels, day, zone),
        **label_fields(wearing.labels, day, zone),
        **figures,
    )


def _slot_at_minute(day: date, minute: int, zone: tzinfo) -> int:
    # Adding to an aware time moves the clock's hands, also on a day of 23 or 25 hours.
    return slot_at(datetime.combine(day, time(), zone) + timedelta(minutes=minute))
