"""Each service, run in this process until it is told to stop. Django must have been loaded."""

import ctypes
import os
import signal
import socket
from collections.abc import Sequence
from typing import Any

from gunicorn.app.base import BaseApplication

from carecenter.logs import DiscreetFormatter

MOST_PROCESSES = 64

_WORKER_MEMORY_KIB = 500_000
_M_ARENA_MAX = -8


class _WebServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, **options: object) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from carecenter.stack._web.gateway import Gateway
        from carecenter.wsgi import application

        return Gateway(application)


def run_web(listener: socket.socket, processes: int = 2) -> None:
    _WebServer(
        bind=f"fd://{listener.detach()}",
        workers=processes,
        worker_class="carecenter.stack._web.worker.ConnectionWorker",
        preload_app=True,
        graceful_timeout=4,
        control_socket_disable=True,
        loglevel="warning",
        proc_name="carecenter",
        on_starting=_log_discreetly,
    ).run()


def _log_discreetly(server: Any) -> None:
    for handler in server.log.error_log.handlers:
        handler.setFormatter(DiscreetFormatter())


def run_worker(queues: Sequence[str], processes: int) -> None:
    from celery.signals import worker_ready

    from carecenter.stack import stall_guard

    worker_ready.connect(lambda **signal: stall_guard.start(queues), weak=False)
    # glibc would give each thread a heap, and what they keep adds over 100 MB to a worker.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)
    _run_celery(
        "worker",
        f"--queues={','.join(queues)}",
        f"--hostname={'+'.join(queues)}@%h",
        f"--concurrency={processes}",
        f"--max-memory-per-child={_WORKER_MEMORY_KIB}",
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    )


def run_beat() -> None:
    _run_celery("beat")


def run_monitor() -> int:
    from carecenter.monitor import Monitor

    monitor = Monitor()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: monitor.stop.set())
    return monitor.run()


def worker_processes() -> int:
    text = os.environ.get("CARECENTER_WORKERS") or "2"
    if not text.isdecimal() or not 1 <= int(text) <= MOST_PROCESSES:
        raise SystemExit(
            f"CARECENTER_WORKERS must be a whole number from 1 to {MOST_PROCESSES}, not “{text}”."
        )
    return int(text)


def _run_celery(*arguments: str) -> None:
    from carecenter.celery import app

    app.start(["--quiet", *arguments])
