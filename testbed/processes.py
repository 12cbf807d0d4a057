"""A process that can be killed and started again."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


class Process:
    """Runs inside a `with`. Its output goes to `log`, and `options` go to Popen."""

    stop_signal = signal.SIGTERM

    def __init__(self, command: Sequence[object], log: Path, **options: Any) -> None:
        self.command, self.log, self._options = [str(part) for part in command], log, options
        self.popen: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()

    @property
    def is_running(self) -> bool:
        return self.popen is not None and self.popen.poll() is None

    def is_ready(self) -> bool:
        return True

    def start(self, patience_s: float = 300) -> None:
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )
        wait_until(lambda: not self.is_running or self.is_ready(), self.command[0], patience_s)
        if not self.is_running:
            raise RuntimeError(f"{self.command[0]} did not start:\n{self.log.read_text()}")

    def family(self) -> list[psutil.Process]:
        if self.popen is None or not self.is_running:
            return []
        parent = psutil.Process(self.popen.pid)
        return [parent, *parent.children(recursive=True)]

    def kill(self) -> None:
        """As a power cut would: it and its children, with no time to tidy up."""
        self._kill(self.family())

    def stop(self) -> None:
        family = self.family()
        if self.popen and family:
            self.popen.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(15)
        self._kill(family)

    def _kill(self, family: list[psutil.Process]) -> None:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if self.popen:
            self.popen.wait()


def wait_until(condition: Callable[[], object], what: str, seconds: float = 90) -> Any:
    began = time.monotonic()
    while not (value := condition()):
        if (waited_s := time.monotonic() - began) > seconds:
            raise TimeoutError(f"Gave up waiting for {what}")
        time.sleep(min(0.1 + waited_s / 20, 1))
    return value


def free_port() -> int:
    """Below the range that outgoing connections take from, so a restart finds it still free."""
    while True:
        port = 15000 + int.from_bytes(os.urandom(2)) % 17000
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
