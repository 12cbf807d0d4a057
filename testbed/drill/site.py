"""The installation under test. Its own supervisors restart what the drill kills."""

import json
import os
import secrets
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil

from testbed import servers
from testbed.drill.rigged import FREEZE, TWICE
from testbed.processes import Process, free_port, is_listening

_ROOT = Path(__file__).parents[2]
_OURS = ("CARECENTER_", "DATABASE_URL", "REDIS_URL", "AWS_", "DJANGO_")


class _Machine(Process):
    """One command, with a data folder that no other has."""

    def __init__(self, folder: Path, variables: dict[str, str], *command: str) -> None:
        self.env = variables | {"CARECENTER_HOME": str(folder)}
        self.port = free_port() if command[0] in ("serve", "web") else None
        options = [f"--port={self.port}"] if self.port else []
        rigged = [sys.executable, "-m", "testbed.drill.rigged", *command, *options]
        super().__init__(rigged, folder.with_suffix(".log"), env=self.env, cwd=_ROOT)

    def is_ready(self) -> bool:
        if "serve" in self.command:
            return "is running at" in self.log.read_text()
        return not self.port or is_listening(self.port)


class Site(ExitStack):
    """The default installation, or else several machines on PostgreSQL, Redis and a bucket."""

    def __init__(self, *, is_embedded: bool) -> None:
        super().__init__()
        self.is_embedded = is_embedded
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="drill-")))
        self.twice, self.freeze = self.folder / "twice", self.folder / "freeze"
        self.machines: list[_Machine] = []

    def start(self, residents: int, webhook: str, workers: int = 1) -> dict[str, Any]:
        """Gives the tokens."""
        env = {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}
        env |= {TWICE: str(self.twice), FREEZE: str(self.freeze)}
        env |= {"OPENBLAS_NUM_THREADS": "1", "CARECENTER_WORKERS": str(workers)}
        env |= {"CARECENTER_IDLE_MINUTES": "1440", "CARECENTER_API_REQUESTS_PER_MINUTE": "0"}
        commands = [["serve"]]
        if not self.is_embedded:
            self.database = self.enter_context(servers.PostgreSQL())
            self.broker = self.enter_context(servers.Redis())
            self.storage = self.enter_context(servers.ObjectStore())
            env |= self.database.variables | self.broker.variables | self.storage.variables
            env["CARECENTER_SECRET_KEY"] = secrets.token_hex(32)
            commands += [["web", "--processes=1"], ["worker", "--processes=1"]]
        for command in commands:
            machine = _Machine(self.folder / command[0], env, *command)
            self.machines.append(self.enter_context(machine))
        return dict(json.loads(self.run("testbed.drill.seed", residents, webhook)))

    def run(self, module: str, *arguments: object) -> bytes:
        """The output of a command on the first machine."""
        command = [sys.executable, "-m", module, *map(str, arguments)]
        return subprocess.check_output(command, env=self.machines[0].env, cwd=_ROOT)

    @property
    def ports(self) -> list[int]:
        return [machine.port for machine in self.machines if machine.port]

    @property
    def output(self) -> str:
        return "".join(machine.log.read_text(errors="replace") for machine in self.machines)

    def processes(self, *titles: str) -> list[psutil.Process]:
        """Those with one of these in their titles, but not a machine's first, which supervises."""
        found = []
        for process in (each for machine in self.machines for each in machine.family()[1:]):
            with suppress(psutil.NoSuchProcess):
                if any(title in " ".join(process.cmdline()) for title in titles):
                    found.append(process)
        return found
