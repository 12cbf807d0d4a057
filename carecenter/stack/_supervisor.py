"""Child processes that are restarted when they die, and do not outlive their parent."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field

from carecenter import home

_RESTART_AFTER_S = 2
_GRACE_S = 6
_PR_SET_PDEATHSIG = 1


@dataclass
class Service:
    name: str
    command: list[str]
    inherited_fds: tuple[int, ...] = ()
    niceness: int = 0
    variables: dict[str, str] = field(default_factory=dict)
    _process: "subprocess.Popen[bytes] | None" = field(default=None, init=False)
    _restart_at: float = field(default=0, init=False)

    def keep_running(self) -> None:
        if self._process and self._process.poll() is not None:
            status = self._process.returncode
            print(f"The {self.name} stopped ({status}). Starting it again.", file=sys.stderr)
            self.wait_until_stopped(time.monotonic())
            self._restart_at = time.monotonic() + _RESTART_AFTER_S
        if self._process is None and time.monotonic() >= self._restart_at:
            self._process = subprocess.Popen(
                self.command,
                # Celery and Gunicorn import from the working directory, where anything may lie.
                cwd=home.data_folder(),
                env=self.variables | dict(os.environ),
                stdin=subprocess.DEVNULL,
                pass_fds=self.inherited_fds,
                # Its own group: Ctrl-C then reaches only us, and we stop things in order.
                process_group=0,
                preexec_fn=self._prepare_child,
            )

    def _prepare_child(self) -> None:
        os.nice(self.niceness)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def wait_until_stopped(self, deadline: float) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(max(deadline - time.monotonic(), 0))
            # Its own children too. An analysis that is cut short is taken up again later.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None


def stop_together(services: list[Service]) -> None:
    deadline = time.monotonic() + _GRACE_S
    for service in services:
        service.ask_to_stop()
    for service in services:
        service.wait_until_stopped(deadline)
