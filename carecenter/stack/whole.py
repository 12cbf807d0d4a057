"""The whole site on one machine: web server, broker, two workers, beat and monitor."""

import fcntl
import http.client
import os
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from django.db import connections

from carecenter import home
from carecenter.stack import parts, starting
from carecenter.stack._broker import embedded_broker
from carecenter.stack.report import report
from carecenter.stack.supervisor import (
    Service,
    interrupt_on_stop_signals,
    stop_together,
    tend,
    tend_for_ever,
)

_SLOW_START_S = 60
# An analysis can wait for the processor. A fall on its way to a nurse cannot.
_WORKER_NICENESS = 10


def run_site(
    host: str,
    port: int,
    *,
    prepare: Callable[[str], list[str]],
    on_lock: Callable[[], None] = lambda: None,
    beside: Callable[[str], list[Service]] = lambda address: [],
) -> int:
    """Run until interrupted. `prepare` runs on the migrated database and says what to print.

    `beside` gives further services, for the site's host and port.
    """
    interrupt_on_stop_signals()
    workers = parts.worker_processes()
    with suppress(KeyboardInterrupt), ExitStack() as running:
        running.enter_context(_only_site_on_the_folder())
        # Held here, so that requests wait rather than fail while the web server restarts.
        listener, address = starting.listen(host, port)
        running.enter_context(listener)
        on_lock()
        print(f"Starting, with data in {home.data_folder()}", flush=True)
        brokers = [] if home.outside_service("REDIS_URL") else [embedded_broker()]
        running.callback(stop_together, brokers)
        tend(brokers)
        starting.load(migrate=True)
        starting.import_what_all_share()
        notes = prepare(f"http://{address}/")
        connections.close_all()
        others = [Service("web server", partial(parts.run_web, listener))]
        others += [_without(listener, each) for each in [*_background(workers), *beside(address)]]
        running.callback(stop_together, others)
        _wait_until_healthy(address, [*brokers, *others])
        ready = f"CareCenter is running at http://{address}/"
        print(ready, *notes, "Press Ctrl-C to stop.", sep="\n", flush=True)
        tend_for_ever([*brokers, *others])
    return 0


def _background(workers: int) -> list[Service]:
    from analytics.doorbell import DEFAULT, URGENT

    return [
        Service("monitor", parts.run_monitor),
        Service("urgent worker", partial(parts.run_worker, [URGENT], 2)),
        Service("worker", partial(parts.run_worker, [DEFAULT], workers), _WORKER_NICENESS),
        Service("scheduler", parts.run_beat),
    ]


def _without(listener: socket.socket, service: Service) -> Service:
    def run() -> int | None:
        listener.close()
        return service.run()

    return replace(service, run=run)


def _only_site_on_the_folder() -> ExitStack:
    folder, held = home.create_data_folder(), ExitStack()
    descriptor = os.open(folder, os.O_RDONLY)
    held.callback(os.close, descriptor)
    os.register_at_fork(after_in_child=held.close)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise SystemExit(f"CareCenter is already running on {folder}.") from None
    return held


def _wait_until_healthy(address: str, services: list[Service]) -> None:
    warn_at = time.monotonic() + _SLOW_START_S
    tend(services)
    while not _is_healthy(address):
        tend(services)
        if time.monotonic() > warn_at:
            report(f"Not healthy yet: see http://{address}/healthz")
            warn_at += _SLOW_START_S


def _is_healthy(address: str) -> bool:
    connection = http.client.HTTPConnection(address, timeout=5)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()
