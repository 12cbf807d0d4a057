"""One run of benchmarks.sizing."""

import http.client
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import timedelta

import numpy as np
import psutil
from django.core.files.base import ContentFile
from django.db import connection
from django.test import Client
from django.utils import timezone

from analytics.details import Details
from analytics.uploads import accept_uploads
from benchmarks._live_home import Home
from carecenter.demo.signals import counts_log, five_minute_times
from carecenter.simulator import Building, Simulator
from carecenter.status.vitals import read_vitals
from devices.models import PENDING, Band, BandLog
from testbed.processes import Process, wait_until
from testbed.servers import Serve
from whereabouts.models import Stay

_BANDS, _RECEIVERS, _SCREENS = 100, 10, 4
_WARM_S, _STORED_DAYS, _STAYS = 12, 28, 50_000
# By a word in a process's title. The last takes all the rest.
_PARTS = {"gunicorn": "Web", "monitor": "Monitor", "postgres": "PostgreSQL", "": "Workers, broker"}


def measure_live(site: Serve, others: list[Process], sizes: list[int], seconds: int) -> list[Home]:
    homes, simulators, stop, totals = [], [], threading.Event(), []
    print("| Residents |", " | ".join(_PARTS.values()), "| Memory | Post, 99% | Rooms behind |")
    with ExitStack() as running:
        running.callback(stop.set)
        for size in sizes:
            while len(homes) < size:
                homes.append(home := Home(site.address, _BANDS, _RECEIVERS))
                spots = [(each.x_m or 0, each.y_m or 0) for each in home.receivers]
                building = Building(spots, list(home.names), time.time())
                simulator = Simulator(site.address, home.tokens, building)
                simulators.append(running.enter_context(simulator))
                for _ in range(_SCREENS):
                    _open_screen(home, stop)
            time.sleep(_WARM_S)
            totals.append(_row([site, *others], simulators, seconds))
    # Not from the largest size, at which a small machine is full.
    added = (totals[1] - totals[0]) / (sizes[1] - sizes[0])
    print(f"Each further home costs {added:.3f} cores, {added / totals[0]:.2f} of the first.")
    return homes


def _row(servers: list[Process], simulators: list[Simulator], seconds: int) -> float:
    for simulator in simulators:
        simulator.waits_s.clear()
    before, began, behind_s = _usage(servers)[0], time.monotonic(), 0.0
    while time.monotonic() < began + seconds:
        time.sleep(1.3)
        behind_s = max(behind_s, read_vitals().queues["sightings"].age_s)
    after, memory = _usage(servers)
    cores = [(after[part] - before[part]) / (time.monotonic() - began) for part in _PARTS.values()]
    slow_s = np.percentile([each for s in simulators for each in list(s.waits_s)], 99)
    cells = [f"{len(simulators) * _BANDS:,}", *(f"{each:.2f}" for each in cores)]
    cells += [f"{memory / 1e9:.1f} GB", f"{slow_s:.2f} s", f"{behind_s:.1f} s"]
    print("|", " | ".join(cells), "|", flush=True)
    return sum(cores)


def _usage(servers: list[Process]) -> tuple[Counter[str], int]:
    """Each part's seconds of processor so far, and the bytes of memory that all hold."""
    seconds, memory = Counter[str](), 0
    for process in (each for server in servers for each in server.family()):
        with suppress(psutil.NoSuchProcess):
            title = " ".join(process.cmdline())
            part = next(name for word, name in _PARTS.items() if word in title)
            seconds[part] += sum(process.cpu_times()[:4])
            memory += process.memory_full_info().pss
    return seconds, memory


def _open_screen(home: Home, stop: threading.Event) -> None:
    """It asks what a browser on the queue does: the bell twice a second, and the list each 2 s."""
    client = Client()
    client.force_login(home.nurse)
    cookies = {"Cookie": "; ".join(f"{name}={c.value}" for name, c in client.cookies.items())}

    def poll() -> None:
        site, version, turn = http.client.HTTPConnection(home.address), "", 0
        while not stop.wait(0.5):
            for path in [f"/alerts/bell/?version={version}", "/alerts/"][: 1 + (turn % 4 == 0)]:
                site.request("GET", path, headers=cookies | {"HX-Request": "true"})
                answer = site.getresponse()
                answer.read()
                assert answer.status in (200, 204), answer.status
                version = answer.getheader("Bell-Version", version)
            turn += 1

    threading.Thread(target=poll, daemon=True).start()


def measure_storage(home: Home) -> None:
    bands, end = list(Band.objects.filter(facility=home.facility)), timezone.now() - timedelta(1)
    moments, before = five_minute_times(end - timedelta(_STORED_DAYS), end), _database_bytes()
    for seed, band in enumerate(bands):
        log = ContentFile(counts_log([(moments, 30)], seed), "counts.csv")
        accept_uploads(band, [log], Details(), None)
    wait_until(lambda: not BandLog.objects.filter(status__in=PENDING).exists(), "analyses", 600)
    with_days = _database_bytes()
    place = {"room_id": home.receivers[0].room_id, "rssi": -60, "start": end - timedelta(999)}
    stays = (
        Stay(band=bands[n % _BANDS], end=end - timedelta(minutes=n), **place) for n in range(_STAYS)
    )
    Stay.objects.bulk_create(stays, 1000)
    print(
        f"A resident's day of activity: {(with_days - before) / _BANDS / _STORED_DAYS:,.0f} bytes."
    )
    print(f"A stay in a room: {(_database_bytes() - with_days) / _STAYS:.0f} bytes.")


def _database_bytes() -> int:
    size = {
        "sqlite": "SELECT (page_count - freelist_count) * page_size "
        "FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
        # Without the batches, which come and go.
        "postgresql": "SELECT pg_database_size(current_database()) "
        "- pg_total_relation_size('receiving_batch')",
    }
    with connection.cursor() as cursor:
        cursor.execute(size[connection.vendor])
        return int(cursor.fetchone()[0])
