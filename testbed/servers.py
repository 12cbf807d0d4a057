"""Throwaway servers on loopback. Each has `variables`, which point CareCenter at it."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from testbed.processes import MANAGE, Process, free_port, is_listening


class MissingProgram(Exception):
    pass


class _Server(Process):
    def __init__(self) -> None:
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="carecenter-testbed-")), free_port()

    def _runs(self, *command: object, **options: Any) -> None:
        super().__init__(command, self.folder / "log", cwd=self.folder, **options)

    def is_ready(self) -> bool:
        return is_listening(self.port)

    def __exit__(self, *failure: object) -> None:
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class PostgreSQL(_Server):
    """With its default settings, but for those given."""

    stop_signal = signal.SIGINT

    def __init__(self, **settings: object) -> None:
        found = subprocess.check_output([_program("pg_config"), "--bindir"], text=True)
        self._programs = Path(found.strip())
        initdb = _program(str(self._programs / "initdb"))
        super().__init__()
        owner: dict[str, Any] = {"user": "nobody"} if os.geteuid() == 0 else {}  # it refuses root
        if owner:
            shutil.chown(self.folder, **owner)
        create = [initdb, "-Ddata", "-Ucarecenter", "-Atrust", "-EUTF8", "--no-sync"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, cwd=self.folder, **owner)
        settings |= {"port": self.port, "listen_addresses": "127.0.0.1"}
        options = [f"--{name}={value}" for name, value in settings.items()]
        self._runs(self._programs / "postgres", "-Ddata", "-k", self.folder, *options, **owner)
        self.url = f"postgresql://carecenter@127.0.0.1:{self.port}/postgres"
        self.variables = {"DATABASE_URL": self.url}

    def is_ready(self) -> bool:
        ask = [str(self._programs / "pg_isready"), "-qh", "127.0.0.1", "-p", str(self.port)]
        return subprocess.call(ask) == 0


class Redis(_Server):
    """It saves nothing, so it starts again empty."""

    def __init__(self) -> None:
        program = _program("redis-server")
        super().__init__()
        self._runs(program, "--bind", "127.0.0.1", "--port", self.port, "--save", "")
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.variables = {"REDIS_URL": self.url}


class ObjectStore(_Server):
    """rclone's S3 server, with one bucket, which is the folder `bucket`."""

    def __init__(self) -> None:
        program = _program("rclone")
        super().__init__()
        self.bucket = self.folder / "buckets" / "band-logs"
        self.bucket.mkdir(parents=True)
        key, address = secrets.token_hex(16), f"127.0.0.1:{self.port}"
        options = [f"--addr={address}", f"--auth-key=carecenter,{key}", "--config="]
        # Its clean-up of empty folders can hang it.
        self._runs(program, "serve", "s3", *options, "--no-cleanup", self.bucket.parent)
        self.variables = {
            "CARECENTER_S3_BUCKET": self.bucket.name,
            "CARECENTER_S3_ENDPOINT": f"http://{address}",
            "AWS_ACCESS_KEY_ID": "carecenter",
            "AWS_SECRET_ACCESS_KEY": key,
            "AWS_EC2_METADATA_DISABLED": "true",
        }


class Serve(_Server):
    """`carecenter serve` on this process's environment."""

    def __init__(self) -> None:
        super().__init__()
        self._runs(*MANAGE, "serve", f"--port={self.port}")
        self.address = f"127.0.0.1:{self.port}"

    def is_ready(self) -> bool:
        return "is running at" in self.log.read_text()


def _program(name: str) -> str:
    if found := shutil.which(name):
        return found
    raise MissingProgram(f"This needs the program {name}.")
