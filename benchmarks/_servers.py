"""Throwaway servers on loopback, with their default settings."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


@contextmanager
def postgresql() -> Iterator[str]:
    if not shutil.which("pg_config"):
        raise SystemExit("This needs PostgreSQL's server programs and pg_config.")
    programs = Path(subprocess.check_output(["pg_config", "--bindir"], text=True).strip())
    owner: dict[str, Any] = {"user": "nobody"} if os.geteuid() == 0 else {}  # it refuses root
    with tempfile.TemporaryDirectory() as folder:
        if owner:
            shutil.chown(folder, **owner)
        create = [
            programs / "initdb",
            "-D",
            folder,
            "-U",
            "carecenter",
            "-A",
            "trust",
            "-E",
            "UTF8",
        ]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, cwd=folder, **owner)
        port = _free_port()
        command = [programs / "postgres", "-D", folder, "-p", str(port), "-k", folder]
        with _started(
            [*command, "-h", "127.0.0.1"], cwd=folder, stderr=subprocess.DEVNULL, **owner
        ):
            while subprocess.call([programs / "pg_isready", "-qh", "127.0.0.1", "-p", str(port)]):
                time.sleep(0.2)
            yield f"postgresql://carecenter@127.0.0.1:{port}/postgres"


@contextmanager
def redis() -> Iterator[str]:
    if not shutil.which("redis-server"):
        raise SystemExit("This needs redis-server.")
    port = _free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with _started(command, stdout=subprocess.DEVNULL):
        yield f"redis://127.0.0.1:{port}/0"


@contextmanager
def site() -> Iterator[str]:
    """`carecenter serve` on this process's environment. Gives its host and port."""
    with _started([*_MANAGE, "serve", "--port=0"], stdout=subprocess.PIPE, text=True) as process:
        said = (re.search(r"running at http://(\S+)/", line) for line in process.stdout or [])
        found = next(filter(None, said), None)
        if found is None:
            raise SystemExit("The site did not start.")
        yield found[1]


@contextmanager
def _started(command: list[Any], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
