"""Every reason that the site knows of why a facility's queue cannot be trusted, and its words.

The bell carries them to each nurse's page. They hold no names, since a locked page shows them too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Alert, Heartbeat
from alerts.watchdog import MONITOR, SILENCE, WORKER
from carecenter.status import unstored
from carecenter.status.recovery import losses_of, unexamined_reports
from carecenter.status.unstored import UNEXAMINED
from carecenter.status.writability import is_writable
from residents.models import Facility
from silence.models import Fault
from silence.receivers import live_receivers
from silence.wording import listed
from streaming.models import Chunk

# A chunk may wait half of this for a missing one before it.
_UNJUDGED_FOR = timedelta(seconds=60)


@dataclass(frozen=True)
class QueueWarning:
    heading: str
    advice: str
    # Whether it is heard as well as seen.
    sounds: bool = True
    # Someone is known to need help, so it rings as an alert does.
    is_fall: bool = False


def warnings_of(facility: Facility) -> list[QueueWarning]:
    """The gravest first."""
    now, beats = timezone.now(), dict(Heartbeat.objects.values_list("service", "seen_at"))
    can_write = is_writable(beats.values(), now)
    found = list(_of_storing(facility, can_write))
    if not can_write:
        return found  # all else then stops too, and would only bury the cause
    stopped = {s for s in (MONITOR, WORKER) if s not in beats or now - beats[s] > SILENCE}
    found += _of_receivers(facility)
    unjudged = Chunk.objects.filter(due_at__isnull=False, received_at__lt=now - _UNJUDGED_FOR)
    if facility.pk in unjudged.values_list("band__facility", flat=True).distinct():
        found.append(QueueWarning(_("A watch is not being checked for falls."), _in_person()))
    tell = _("Tell whoever runs this site.")
    if MONITOR in stopped:
        heading = _("The monitor has stopped, so rooms are out of date and messages may be late.")
        found.append(QueueWarning(heading, tell, sounds=False))
    if WORKER in stopped:
        heading = _("Band logs are not being analysed, so falls in them will not appear.")
        found.append(QueueWarning(heading, tell, sounds=False))
    return found


def _of_storing(facility: Facility, can_write: bool) -> Iterator[QueueWarning]:
    losses = [
        loss
        for loss in losses_of(unstored.pending())
        if loss.sender.facility_id == facility.pk and not loss.is_stored()
    ]
    if known := [loss for loss in losses if loss.mark.kind != UNEXAMINED]:
        nearest = {loss.mark.about: loss.room for loss in reversed(known)}
        rooms, count = list({str(room) for room in nearest.values() if room}), len(nearest)
        advice = _("Go now and look in or near: %s.") % listed(rooms) if rooms else _in_person()
        heading = ngettext(
            "%d fall or call could not be stored.", "%d falls or calls could not be stored.", count
        )
        yield QueueWarning(heading % count, advice, is_fall=True)
    if not can_write or len(losses) > len(known):
        yield QueueWarning(_("The site is failing to store falls and calls."), _in_person())
    elif unexamined_reports(facility).filter(state=Alert.State.OPEN).exists():
        advice = _("Open Alerts, and take the outage. It says where to check.")
        yield QueueWarning(_("Falls may have been missed."), advice)


def _of_receivers(facility: Facility) -> Iterator[QueueWarning]:
    """An outage, or the loss of a facility's only receiver. It sounds until a nurse has it."""
    silent = Fault.objects.filter(
        facility=facility, kind=Fault.Kind.RECEIVER_SILENT, ended_at=None, well_since=None
    )
    faults = list(silent.values_list("is_shared", "alert__state"))
    if faults and len(faults) < live_receivers().filter(facility=facility).count():
        faults = [(is_shared, state) for is_shared, state in faults if is_shared]
    if faults:
        heading = ngettext("%d receiver is cut off.", "%d receivers are cut off.", len(faults))
        advice = _("Falls and calls are not getting through there. Check on residents in person.")
        is_untaken = any(state == Alert.State.OPEN for _is_shared, state in faults)
        yield QueueWarning(heading % len(faults), advice, is_untaken)


def _in_person() -> str:
    return _("Check on residents in person, and tell whoever runs this site.")
