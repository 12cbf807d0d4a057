"""The `carecenter` command, with the two faults that cannot be caused from outside a process."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

POISON = b"# This file crashes whatever reads it\n"
# The variable names a file. While that exists, each task is sent twice, and noted in it.
TWICE = "DRILL_TWICE"


def _rig() -> None:
    from celery import Celery

    import motion

    analyse_log, send_task, flag = motion.analyse_log, Celery.send_task, Path(os.environ[TWICE])

    def crashing(file: Any, *arguments: Any, **options: Any) -> Any:
        if file.read(len(POISON)) == POISON:
            os.kill(os.getpid(), signal.SIGKILL)
        file.seek(0)
        return analyse_log(file, *arguments, **options)

    def twice(app: Any, name: str, *arguments: Any, **options: Any) -> Any:
        with (
            suppress(FileNotFoundError),
            os.fdopen(os.open(flag, os.O_WRONLY | os.O_APPEND), "w") as sent,
        ):
            send_task(app, name, *arguments, **options)
            print(name, file=sent)
        return send_task(app, name, *arguments, **options)

    motion.analyse_log, Celery.send_task = crashing, twice


if __name__ == "__main__":
    from carecenter.cli import main

    _rig()
    sys.exit(main())
