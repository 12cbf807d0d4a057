"""The checks, for every facility. While nothing changes they only note that they ran."""

import logging
from collections.abc import Callable
from datetime import datetime

from django.utils import timezone

from alerts.watchdog import MONITOR, WORKER
from residents.models import Facility
from silence.addresses import check_addresses, locked_contacts
from silence.bands import check_bands, worn_bands
from silence.ledger import Ledger, recent_faults
from silence.models import Limits
from silence.neighbours import listen
from silence.receivers import check_receivers, live_receivers
from silence.services import check_service, check_site, last_beat, look

logger = logging.getLogger(__name__)


def run(now: datetime | None = None) -> None:
    """Called every 5 s by the monitor."""
    moment = now or timezone.now()
    this_run, beat_at = look(MONITOR, moment), last_beat(WORKER)
    all_receivers, all_bands, limits = (
        list(live_receivers()),
        worn_bands(),
        Limits.objects.in_bulk(),
    )
    locked = locked_contacts() if this_run.is_new_minute else None

    def check(ledger: Ledger) -> None:
        pk, since = ledger.facility.pk, this_run.since
        receivers = [receiver for receiver in all_receivers if receiver.facility_id == pk]
        bands = [band for band in all_bands if band.facility_id == pk]
        is_live = bool(receivers) or any(band.token_id for band in bands)
        check_service(ledger, WORKER, beat_at, since)
        check_site(ledger, receivers, this_run, is_live)
        check_receivers(ledger, receivers, since)
        check_bands(ledger, bands, receivers, limits.get(pk) or Limits(), since)
        if this_run.is_new_minute and receivers:
            listen(receivers, moment)
        if locked is not None:
            check_addresses(ledger, locked[pk])

    _in_each_facility(check, moment)


def check_monitor(now: datetime | None = None) -> None:
    """Called every 5 s by a worker, since a stalled monitor cannot report itself."""
    moment = now or timezone.now()
    since, beat_at = look(WORKER, moment).since, last_beat(MONITOR)
    _in_each_facility(lambda ledger: check_service(ledger, MONITOR, beat_at, since), moment)


def _in_each_facility(check: Callable[[Ledger], None], now: datetime) -> None:
    faults = recent_faults(now)
    for facility in Facility.objects.all():
        try:
            check(Ledger(facility, faults[facility.pk], now))
        except Exception:
            logger.exception("The checks for silence failed in facility %s.", facility.pk)
