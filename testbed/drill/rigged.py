"""The `carecenter` command, with the faults that cannot be caused from outside a process."""

import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

POISON = b"# This file crashes whatever reads it\n"
# The variable names a file. While that exists, each task is sent twice, and noted in it.
TWICE = "DRILL_TWICE"
# This one too. If it is empty, the next analysis freezes with every lock that a fall needs.
FREEZE = "DRILL_FREEZE"
_FROZEN_S = 30


def _freeze_if_asked() -> None:
    from django.db import transaction

    from devices.models import Band

    note = Path(os.environ[FREEZE])
    if note.exists() and not note.read_text():
        with transaction.atomic():
            list(Band.objects.select_for_update(no_key=True).values("pk"))
            note.write_text(frozen := f"frozen {os.getpid()}")
            time.sleep(_FROZEN_S)
            # On PostgreSQL it is not killed, and may wake during the next such fault.
            with suppress(FileNotFoundError):
                if note.read_text() == frozen:
                    note.write_text("thawed")


def _rig() -> None:
    from celery import Celery

    import motion

    analyse_log, send_task, flag = motion.analyse_log, Celery.send_task, Path(os.environ[TWICE])

    def crashing(file: Any, *arguments: Any, **options: Any) -> Any:
        if file.read(len(POISON)) == POISON:
            os.kill(os.getpid(), signal.SIGKILL)
        _freeze_if_asked()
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
