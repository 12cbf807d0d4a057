import fcntl
import http.client
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import django
from django.core.management import call_command
from django.db import OperationalError, connections

from carecenter import home
from carecenter.stack import _services
from carecenter.stack._supervisor import Service, stop_together

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SLOW_START_S = 60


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
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, _interrupt)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        running.enter_context(_only_site_on_the_folder())
        listener = running.enter_context(_listen(host, port))
        on_lock()
        print(f"Starting, with data in {home.data_folder()}", flush=True)
        address = _address(listener, host)
        _services.share_this_installation()
        brokers = [] if home.outside_service("REDIS_URL") else [_services.broker()]
        others = [*_services.of_the_site(listener), *beside(address)]
        running.callback(stop_together, brokers)
        running.callback(stop_together, others)
        _tend(brokers)
        django.setup()
        _migrate()
        notes = prepare(f"http://{address}/")
        connections.close_all()
        _wait_until_healthy(address, [*brokers, *others])
        ready = f"CareCenter is running at http://{address}/"
        print(ready, *notes, "Press Ctrl-C to stop.", sep="\n", flush=True)
        while True:
            _tend([*brokers, *others])
    return 0


def _migrate() -> None:
    try:
        connections["default"].ensure_connection()
    except OperationalError as error:
        raise SystemExit(f"Cannot reach the database: {error}") from error
    call_command("migrate", verbosity=0)


def _interrupt(number: int, frame: object) -> None:
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise KeyboardInterrupt


@contextmanager
def _only_site_on_the_folder() -> Iterator[None]:
    folder = home.create_data_folder()
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise SystemExit(f"CareCenter is already running on {folder}.") from None
    try:
        yield
    finally:
        os.close(descriptor)


def _listen(host: str, port: int) -> socket.socket:
    """Held here, so that requests wait rather than fail while the web server restarts."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise SystemExit(
            f"Cannot listen on {host} port {port}: {error.strerror}. Choose another with --port."
        ) from error


def _address(listener: socket.socket, host: str) -> str:
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    name = f"[{name}]" if ":" in name else name
    allowed = os.environ.get("CARECENTER_ALLOWED_HOSTS")
    os.environ["CARECENTER_ALLOWED_HOSTS"] = ",".join(filter(None, [allowed, name]))
    return f"{name}:{listener.getsockname()[1]}"


def _tend(services: list[Service]) -> None:
    for service in services:
        service.keep_running()
    time.sleep(0.25)


def _wait_until_healthy(address: str, services: list[Service]) -> None:
    warn_at = time.monotonic() + _SLOW_START_S
    _tend(services)
    while not _is_healthy(address):
        _tend(services)
        if time.monotonic() > warn_at:
            print(f"Not healthy yet: see http://{address}/healthz", file=sys.stderr)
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
