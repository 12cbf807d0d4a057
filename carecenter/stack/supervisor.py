"""Child processes that are restarted when they die, and do not outlive their parent.

They are forked, so they share what the parent has imported and are back in moments. The parent
must therefore start no threads and hold no database connection.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.process import BaseProcess

from setproctitle import setproctitle

from carecenter.stack.lock_guard import guard_for_this_site
from carecenter.stack.report import report

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

_RESTART_AFTER_S = 2
_GRACE_S = 6
_PR_SET_PDEATHSIG = 1


@dataclass
class Service:
    """What `run` returns is the exit status."""

    name: str
    run: Callable[[], int | None]
    niceness: int = 0
    _process: BaseProcess | None = field(default=None, init=False)
    _restart_at: float = field(default=0, init=False)

    @property
    def pid(self) -> int | None:
        """Also the id of its process group."""
        return self._process.pid if self._process else None

    def keep_running(self) -> None:
        if self._process and (status := self._process.exitcode) is not None:
            report(f"The {self.name} stopped ({status}). Starting it again.")
            self.wait_until_stopped(time.monotonic())
            self._restart_at = time.monotonic() + _RESTART_AFTER_S
        if self._process is None and time.monotonic() >= self._restart_at:
            self._process = self._start()

    def run_once(self) -> None:
        """For work that would leave threads or much memory in the parent."""
        self._process = process = self._start()
        try:
            process.join()
        finally:
            self.wait_until_stopped(time.monotonic())
        if process.exitcode:
            raise SystemExit(f"The {self.name} failed ({process.exitcode}).")

    def _start(self) -> BaseProcess:
        process = multiprocessing.get_context("fork").Process(target=self._as_child)
        process.start()
        return process

    def _as_child(self) -> None:
        # Its own group: Ctrl-C then reaches only the parent, which stops things in order.
        os.setpgrp()
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        os.nice(self.niceness)
        setproctitle(f"carecenter {self.name}")
        sys.exit(self.run())

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def wait_until_stopped(self, deadline: float) -> None:
        if self._process and self._process.pid:
            self._process.join(max(deadline - time.monotonic(), 0))
            self._process.kill()
            # Its own children too. An analysis that is cut short is taken up again later.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.join()
            self._process = None


def stop_together(services: list[Service]) -> None:
    deadline = time.monotonic() + _GRACE_S
    for service in services:
        service.ask_to_stop()
    for service in services:
        service.wait_until_stopped(deadline)


def supervise(service: Service) -> None:
    """Keep one service running until this process is told to stop."""
    interrupt_on_stop_signals()
    try:
        with suppress(KeyboardInterrupt):
            tend_for_ever([service])
    finally:
        stop_together([service])


def tend_for_ever(services: list[Service]) -> None:
    guard = guard_for_this_site()
    while True:
        tend(services)
        if guard:
            guard.check([service.pid for service in services if service.pid])


def tend(services: list[Service]) -> None:
    for service in services:
        service.keep_running()
    time.sleep(0.25)


def interrupt_on_stop_signals() -> None:
    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, _interrupt)


def _interrupt(number: int, frame: object) -> None:
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise KeyboardInterrupt
