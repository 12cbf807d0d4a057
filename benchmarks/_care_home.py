"""A simulated care home with a year of records, for timing pages."""

import io
import zlib
from datetime import UTC, date, datetime, timedelta
from functools import cache

import numpy as np
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from analytics.details import Details
from analytics.models import ActivityDay, LogResult, SlotBlock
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
    Consent,
    Facility,
    Role,
    Room,
    User,
    Wearer,
)
from residents.schedule import default_hours, save_facility
from testbed.records import add_alerts, add_doses, copy_days, midnight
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
            copy_days(originals[number % _ORIGINALS], wearer)
        _logs(band, dates)
        if number < residents:
            random = np.random.default_rng(number)
            add_doses(wearer, user, dates, random)
            add_alerts(wearer, band, user, dates, random)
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
    WearPeriod.objects.create(band=band, wearer=wearer, start=midnight(since, facility), **own)
    Consent.objects.create(
        wearer=wearer, given_by="wearer", given_on=since, recorded_by=user, **own
    )
    return wearer, band


def _wear(band: Band, dates: list[date], number: int) -> None:
    """Two in eight have halved their activity of late, so that a quarter of the home is flagged."""
    days = []
    for day in dates:
        start, end = (midnight(day + timedelta(days=n), band.facility) for n in (0, 1))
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


def _logs(band: Band, dates: list[date]) -> None:
    done = {"facility": band.facility, "band": band, "size_bytes": 1, "status": "done"}
    logs = BandLog.objects.bulk_create(BandLog(name=f"{d}.csv", sha256=d, **done) for d in dates)
    zeros = ("observed_slots", "movement_slots", "samples", "gap_count", "gap_total_s")
    read = {"kind": "counts", "start": timezone.now(), "duration_s": 86_400} | dict.fromkeys(
        zeros, 0
    )
    LogResult.objects.bulk_create(LogResult(log=log, **read) for log in logs)
