"""The demo's receivers, which run beside the site and post to its API."""

import random
import time
from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

from analytics.models import ActivityDay
from carecenter.demo.centre import is_open, simulated_bands, simulated_receivers
from carecenter.demo.folder import staged_events
from carecenter.simulator import Building, Simulator
from devices.models import Band
from devices.tokens import issue_token
from motion._signals import MAX_COUNT

_UNREGISTERED_MAC = "02:00:00:00:01:00"


def run(address: str) -> None:
    receivers = list(simulated_receivers())
    if not receivers:
        raise SystemExit("The demo has no simulated receivers left. Start it with --reset.")
    usual = {band.mac: _usual_count(band) for band in simulated_bands()}
    building = Building(
        [(each.x_m or 0, each.y_m or 0) for each in receivers],
        [*usual, _UNREGISTERED_MAC],
        time.time(),
        partial(_movement, usual, receivers[0].facility.zone),
    )
    with Simulator(address, [issue_token(each) for each in receivers], building) as simulator:
        while True:
            for mac, kind in staged_events():
                if mac in usual:
                    simulator.signal(mac, kind)
            time.sleep(0.1)


def _usual_count(band: Band) -> float:
    """That of their last days, so that the charts go on as they were."""
    days = ActivityDay.objects.filter(wearer__wear_periods__band=band).order_by("-date")[:5]
    observed = sum(day.observed_slots for day in days)
    return MAX_COUNT * sum(day.movement_slots for day in days) / (observed or 1)


def _movement(usual: dict[str, float], zone: ZoneInfo, mac: str, end_s: float) -> int | None:
    """Bands are heard whenever someone tries the demo, but count only while the centre is open."""
    if mac not in usual or not is_open(datetime.fromtimestamp(end_s, zone)):
        return None
    return min(max(round(random.gauss(usual[mac], 20)), 0), MAX_COUNT)
