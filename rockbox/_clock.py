"""Time on a machine that has no real-time clock.

Packets are dated in seconds since boot, which nothing steps. The wall clock is read only to send.
"""

import time
from pathlib import Path
from uuid import uuid4

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_SYNCHRONISED = Path("/run/systemd/timesync/synchronized")
_PROMPT_S = 1.0


class Clock:
    def __init__(self) -> None:
        try:
            self.boot = _BOOT_ID.read_text().strip()
        except OSError:
            self.boot = uuid4().hex
        self._site_boot_time: float | None = None

    def uptime_s(self) -> float:
        # Unlike time.monotonic on Linux, this goes on through a suspend.
        return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))

    def wall_time(self) -> float:
        return time.time()

    def note_site_time(self, site_time: float, asked_s: float) -> None:
        """The site read its clock at some moment between the uptime `asked_s` and now."""
        took_s = self.uptime_s() - asked_s
        if took_s < _PROMPT_S or self._site_boot_time is None:
            self._site_boot_time = site_time - (asked_s + took_s / 2)

    def boot_time(self) -> float | None:
        """The Unix time of this boot, if the site or a time server has told us the time."""
        if self._site_boot_time is None and _SYNCHRONISED.exists():
            return self.wall_time() - self.uptime_s()
        return self._site_boot_time
