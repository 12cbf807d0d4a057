"""A file for the falls, calls and counts that cannot be delivered, so that none just vanishes."""

import json
import os
import threading
from pathlib import Path

from rockbox._batch import Packet, is_plain
from rockbox._notices import describe, warn

_MOST_BYTES = 5_000_000


class SetAside:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "set-aside.jsonl"
        self._lock = threading.Lock()

    def add(self, reasons: list[tuple[Packet, str]], boot_time: float | None) -> None:
        """`boot_time` plus a packet's `heard_at` is its Unix time."""
        lines = [
            json.dumps({"reason": reason, "boot_time": boot_time, "packet": packet}) + "\n"
            for packet, reason in reasons
            if not is_plain(packet)
        ]
        if not lines:
            return
        try:
            with self._lock, self.path.open("a") as file:
                file.writelines(lines)
                file.flush()
                os.fsync(file.fileno())
                if file.tell() > _MOST_BYTES:
                    self.path.replace(self.path.with_suffix(".old.jsonl"))
        except OSError as error:
            warn("Cannot write to %s: %s", self.path, describe(error))
