"""A simulated care home with a year of records, for timing pages."""

import io
import zlib
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from uuid import uuid4

import numpy as np
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from alerts.models import Alert
from analytics.details import Details
from analytics.models import ActivityDay, ActivityMonth, LogResult, SlotBlock
from analytics.pipeline import analyse_stored_log
from analytics.recounts import recount_now, request_recount
from analytics.uploads import accept_uploads
from carecenter.demo import signals, watch
from devices.models import Band, BandLog, Receiver, WearPeriod
from feedback.models import Proposal
from motion import analyse_log
from motion.recognition import get_recogniser
from residents.accounts import set_roles
from residents.models import (
    Administration,
    Consent,
    Facility,
    MedicationOrder,
    Role,
    Room,
    User,
    Wearer,
)
from residents.schedule import default_hours, save_facility
from workspace.watching import check_due

DAYS = 365
# These go through the workers' own code. The others get copies of their days.
_ORIGINALS = 8


@transaction.atomic
def build(residents: int) -> User:
    """Bands are worn and labelled all day, with a log a day, and three drugs' doses recorded."""
    facility = Facility(name=f"Simulated home of {residents}", time_zone="Europe/London")
    save_facility(facility, default_hours())
    user = User.objects.create_user(f"all-roles-{residents}", name="Simulated user")
    set_roles(user, facility, Role.values)
    dates = [facility.today() - timedelta(days=n) for n in range(DAYS, 0, -1)]
    originals: list[Wearer] = []
    for number in range(residents + residents // 20):
        wearer, band = _person(facility, user, number, dates[0], number >= residents)
        if number < _ORIGINALS:
            _wear(band, dates, number)
            originals.append(wearer)
        else:
            _copy_days(originals[number % _ORIGINALS], wearer)
        _logs(band, dates)
        if number < residents:
            random = np.random.default_rng(number)
            _medicate(wearer, user, dates, random)
            _alerts(wearer, band, user, dates, random)
    Proposal.objects.create(facility=facility)
    check_due(facility)
    return user


def _person(
    facility: Facility, user: User, number: int, since: date, is_staff: bool
) -> tuple[Wearer, Band]:
    own = {"facility": facility}
    room = Room.objects.create(name=f"Room {number}", **own)
    Receiver.objects.create(name=f"RockBox {number}", room=room, **own)
    name, kind = f"Simulated person {number}", "staff" if is_staff else "resident"
    wearer = Wearer.objects.create(
        name=name, kind=kind, room=room, group=f"Wing {number % 5}", **own
    )
    band = Band.objects.create(mac=f"02:00:00:00:00:{number:02X}", label=f"Band {number}", **own)
    WearPeriod.objects.create(band=band, wearer=wearer, start=_midnight(since, facility), **own)
    Consent.objects.create(
        wearer=wearer, given_by="wearer", given_on=since, recorded_by=user, **own
    )
    return wearer, band


def _midnight(day: date, facility: Facility) -> datetime:
    return datetime.combine(day, time(), facility.zone)


def _wear(band: Band, dates: list[date], number: int) -> None:
    """Two in eight have halved their activity of late, so that a quarter of the home is flagged."""
    days = []
    for day in dates:
        start, end = (_midnight(day + timedelta(days=n), band.facility) for n in (0, 1))
        moments = signals.five_minute_times(*(m.astimezone(UTC) for m in (start, end)))
        share = 0.5 if number < 2 and day > dates[-10] else 1
        days.append(
            ([m.astimezone(band.facility.zone) for m in moments], share * (70 - 6 * number))
        )
    for content in signals.counts_log(days, number), signals.fall_log(start, seed=number):
        (upload,) = accept_uploads(band, [ContentFile(content, "log.csv")], Details(), None)
        analyse_stored_log(str(upload.log.pk))
    _label(band)
    ActivityDay.objects.filter(facility=band.facility).update(watched_slots=43_200)


def _label(band: Band) -> None:
    """A year of acceleration would take too long, so the counts borrow one day's labels."""
    blocks = list(SlotBlock.objects.filter(band=band, log__result__kind="counts"))
    for number, block in enumerate(blocks):
        observed = np.frombuffer(zlib.decompress(block.packed), np.uint8) > 0
        block.labels = zlib.compress((np.roll(_day_of_labels(), 997 * number) * observed).tobytes())
    SlotBlock.objects.bulk_update(blocks, ["labels"])
    wearer_id = WearPeriod.objects.get(band=band).wearer_id
    request_recount([wearer_id], None, None)
    recount_now(wearer_id)


@cache
def _day_of_labels() -> np.ndarray:
    log = watch.watch_log([(datetime(2026, 3, 2, tzinfo=UTC), 24, 1)], seed=0)
    labels = analyse_log(io.BytesIO(log), recogniser=get_recogniser()).activities
    return next(labels.blocks())[1]


def _copy_days(original: Wearer, wearer: Wearer) -> None:
    days, months = list(original.days.all()), list(original.months.all())
    for row in days:
        row.pk, row.wearer = uuid4(), wearer
    for month in months:
        month.pk, month.wearer = None, wearer
    ActivityDay.objects.bulk_create(days)
    ActivityMonth.objects.bulk_create(months)


def _logs(band: Band, dates: list[date]) -> None:
    done = {"facility": band.facility, "band": band, "size_bytes": 1, "status": "done"}
    logs = BandLog.objects.bulk_create(BandLog(name=f"{d}.csv", sha256=d, **done) for d in dates)
    zeros = ("observed_slots", "movement_slots", "samples", "gap_count", "gap_total_s")
    read = {"kind": "counts", "start": timezone.now(), "duration_s": 86_400} | dict.fromkeys(
        zeros, 0
    )
    LogResult.objects.bulk_create(LogResult(log=log, **read) for log in logs)


def _medicate(wearer: Wearer, user: User, dates: list[date], random: np.random.Generator) -> None:
    records = []
    for drug in "Quetiapine", "Sertraline", "Donepezil":
        starts = sorted(random.choice(len(dates), 4, replace=False).tolist())
        for start, stop in zip(starts, [*starts[1:], None], strict=True):
            order = MedicationOrder.objects.create(
                facility=wearer.facility,
                wearer=wearer,
                drug=drug,
                dose=Decimal(int(random.choice([25, 50, 75, 100]))),
                times_per_day=2,
                start=dates[start],
                end=stop and dates[stop - 1],
                entered_by=user,
            )
            own = {"facility": wearer.facility, "order": order, "recorded_by": user}
            records += [
                Administration(day=day, dose_number=n, outcome=outcome, **own)
                for day in dates[start:stop]
                for n in (1, 2)
                for outcome in ["refused" if random.random() < 0.03 else "given"]
            ]
    for record in records:
        record.settle()
    Administration.objects.bulk_create(records)


def _alerts(
    wearer: Wearer, band: Band, user: User, dates: list[date], random: np.random.Generator
) -> None:
    """One a week, of which one in 25 is a fall and another a fall that the band missed."""
    Alert.objects.bulk_create(
        Alert(
            facility=wearer.facility,
            wearer=wearer,
            band=band,
            kind="missed_fall" if n % 25 == 1 else "fall",
            outcome="fall" if n % 25 < 2 else "false_alarm",
            injury="none",
            priority=Alert.Priority.URGENT,
            state="closed",
            occurred_at=(moment := _midnight(dates[random.integers(DAYS)], wearer.facility)),
            closed_at=moment,
            closed_by=user,
        )
        for n in range(50)
    )
