"""One run of benchmarks.live_load."""

import random
import shutil
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from itertools import cycle

import numpy as np
import psutil
from django.apps import apps
from django.db.models import Sum
from django.test import Client
from django.utils import timezone
from playwright.sync_api import Page, sync_playwright

from alerts.models import Alert
from analytics.models import ActivityDay, PendingRecount
from benchmarks._live_home import Home, band_day
from carecenter.simulator import Building, Simulator
from devices.models import Band, BandLog
from motion.activity import BIN_SLOTS
from receiving.models import Batch
from whereabouts.lookup import place_of

_TARGET_S = 2
_SETTLED_S = 10

# Notes when each alert has first been drawn: in the frame after it entered the page.
_WATCH = """() => {
  window.drawn = [];
  const known = new Set();
  new MutationObserver(() => {
    for (const link of document.querySelectorAll(".queue h2 a")) {
      if (known.has(link.id)) continue;
      known.add(link.id);
      const note = () => drawn.push([link.id.slice(5), link.textContent, Date.now() / 1000]);
      requestAnimationFrame(() => setTimeout(note));
    }
  }).observe(document.body, {childList: true, subtree: true});
}"""


def measure(address: str, bands: int, receivers: int, seconds: int) -> bool:
    home, log = Home(address, bands, receivers), band_day()
    spots = [(each.x_m or 0, each.y_m or 0) for each in home.receivers]
    stop, macs = threading.Event(), cycle(home.names)
    with _queue_page(home) as page, ThreadPoolExecutor(4) as staff:
        building = Building(spots, list(home.names), time.time())
        with Simulator(address, home.tokens, building) as simulator:
            ward = (home, page, simulator, staff, macs)
            quiet = _phase("Quiet", seconds, *ward)
            uploading = staff.submit(home.keep_uploading, log, stop)
            busy = _phase("Uploads", seconds, *ward)
            analysed = BandLog.objects.filter(status=BandLog.Status.DONE).count()
            stop.set()
            rooms = _rooms_right(home, building)
        uploading.result()
    slowest = [float(np.percentile(each, 99)) for each in (quiet, busy)]
    print(f"With uploads, the 99th percentile is {slowest[1] / slowest[0]:.2f} times as long.")
    print(f"{len(home.webhooks.heard)} webhooks came before their alerts were closed.")
    print(f"{analysed} logs of {len(log) / 1e6:.0f} MB were analysed meanwhile.")
    print("Right room, of bands that had been in it for {} s: {} of {}.".format(_SETTLED_S, *rooms))
    return _nothing_is_lost(simulator, building, len(quiet + busy)) and max(slowest) < _TARGET_S


@contextmanager
def _queue_page(home: Home) -> Iterator[Page]:
    client, url = Client(), f"http://{home.address}"
    client.force_login(home.nurse)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_context()
        context.add_cookies(
            [{"name": name, "value": c.value, "url": url} for name, c in client.cookies.items()]
        )
        page = context.new_page()
        page.goto(f"{url}/alerts/")
        page.evaluate(_WATCH)
        yield page


def _phase(
    title: str,
    seconds: int,
    home: Home,
    page: Page,
    simulator: Simulator,
    staff: ThreadPoolExecutor,
    macs: Iterator[str],
) -> list[float]:
    """Each fall's wait, which is infinite if it never showed. A colleague closes those that do."""
    chance, began, waits_s = random.Random(0), time.time(), []
    fallen: dict[str, float] = {}
    simulator.waits_s.clear()
    psutil.cpu_percent()
    for second in range(seconds + 20):
        time.sleep(max(began + second + chance.random() - time.time(), 0))
        if second < seconds:
            fallen[home.names[mac := next(macs)]] = time.time()
            simulator.signal(mac, "fall")
        for alert_id, name, drawn_s in page.evaluate("drawn.splice(0)"):
            if name in fallen:
                waits_s.append(drawn_s - fallen.pop(name))
                staff.submit(home.close_alert, alert_id)
        if second >= seconds and not fallen:
            break
    waits_s += [np.inf] * (seconds - len(waits_s))
    print(f"{title}: {psutil.cpu_percent():.0f}% of the processors in use")
    for name, each in (("fall to screen", waits_s), ("batch answered", [*simulator.waits_s])):
        middle, high, most = np.percentile(each, [50, 99, 100], method="higher")
        print(
            f"  {name}: median {middle:.3f} s, 99% {high:.3f} s, most {most:.3f} s, of {len(each)}"
        )
    return waits_s


def _rooms_right(home: Home, building: Building) -> tuple[int, int]:
    results = []
    for pk, mac in Band.objects.values_list("pk", "mac"):
        band, place = building.bands[mac], place_of(pk, timezone.now())
        if time.time() - band.arrived_s > _SETTLED_S:
            is_heard = place is not None and place.heard_at is None
            results.append(is_heard and place.room_id == home.receivers[band.room].room_id)
    return sum(results), len(results)


def _nothing_is_lost(simulator: Simulator, building: Building, falls: int) -> bool:
    unread, deadline = Batch.objects.filter(readings__isnull=False), time.monotonic() + 120
    while (unread.exists() or PendingRecount.objects.exists()) and time.monotonic() < deadline:
        time.sleep(1)
    days = ActivityDay.objects.filter(date__gte=timezone.now().date() - timedelta(days=1))
    slots = days.aggregate(slots=Sum("observed_slots"))["slots"] or 0
    kinds = Counter(Alert.objects.values_list("kind", flat=True))
    checks = {
        "packets accepted": (simulator.tally["packets"], building.packets_made),
        "posts that had to be repeated": (simulator.tally["failed"], 0),
        "batches left unread": (unread.count(), 0),
        "5-minute counts in the activity figures": (slots / BIN_SLOTS, building.counts_made),
        "fall alerts": (kinds.pop(Alert.Kind.FALL, 0), falls),
        "other alerts": (kinds.total(), 0),
    }
    for name, (found, expected) in checks.items():
        print(f"{name.capitalize()}: {found:,.0f}, and should be {expected:,}")
    rows = Counter({model._meta.label: model.objects.count() for model in apps.get_models()})
    print("Longest tables:", ", ".join(f"{name} {n:,}" for name, n in rows.most_common(5)))
    return all(found == expected for found, expected in checks.values())
