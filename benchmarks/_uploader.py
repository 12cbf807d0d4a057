"""A simulated home that uploads one log again and again, each time for a new resident's band."""

import http.client
import re
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import psutil

from devices.models import PENDING, Band, BandLog, WearPeriod
from residents.access import Access
from residents.accounts import issue_token, set_roles
from residents.models import Facility, Role, User, Wearer
from residents.schedule import default_hours, save_facility

_BOUNDARY = "between-the-parts-of-this-form"


class Uploader:
    def __init__(self, address: str, log: Path) -> None:
        self.log, self.worker_peak_mb, self._address = log, 0.0, address
        number = Facility.objects.count()
        self._facility = Facility(name=f"Simulated home {number}", time_zone="UTC")
        save_facility(self._facility, default_hours())
        nurse = User.objects.create_user(f"nurse-{number}", name="Simulated nurse")
        set_roles(nurse, self._facility, [Role.NURSE])
        self._token = issue_token(Access(nurse, self._facility, frozenset()), "benchmark")
        self._logs = BandLog.objects.filter(facility=self._facility)
        (self._pool,) = (
            service
            for site in psutil.Process().children()
            for service in site.children()
            if "worker" in service.cmdline()
        )

    def upload(self) -> None:
        part = f"--{_BOUNDARY}\r\nContent-Disposition: form-data; name="
        head = f'{part}"band"\r\n\r\n{self._new_band().pk}\r\n'
        head += f'{part}"file"; filename="log.csv"\r\n\r\n'
        tail = f"\r\n--{_BOUNDARY}--\r\n"
        headers = {
            "Authorization": f"Bearer {self._token}",
            "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}",
            "Content-Length": str(len(head) + self.log.stat().st_size + len(tail)),
        }
        with closing(http.client.HTTPConnection(self._address)) as web, self.log.open("rb") as file:
            web.request("POST", "/api/v1/logs/", head.encode(), headers)
            web.sock.sendfile(file)
            web.send(tail.encode())
            answer = web.getresponse()
            if answer.status != 202:
                raise SystemExit(f"An upload was answered {answer.status}: {answer.read(300)!r}")

    def wait_for_results(self, poll_s: float) -> None:
        workers = self._pool.children()
        while self._logs.filter(status__in=PENDING).exists():
            self._note_memory(workers)
            time.sleep(poll_s)
        self._note_memory(self._pool.children())
        if bad := self._logs.exclude(status=BandLog.Status.DONE, attempts=1).first():
            raise SystemExit(f"A log is {bad.status} after {bad.attempts} attempts. {bad.error}")

    @contextmanager
    def workers_held(self) -> Iterator[None]:
        """The process that hands out tasks is stopped, so a backlog builds up."""
        self._pool.suspend()
        try:
            yield
        finally:
            self._pool.resume()

    def compression(self) -> float:
        log = self._logs[0]
        return log.size_bytes / Path(log.file.path).stat().st_size

    def _note_memory(self, workers: list[psutil.Process]) -> None:
        for worker in workers:
            with suppress(OSError):  # one that grew too large has been replaced
                status = Path(f"/proc/{worker.pid}/status").read_text()
                for kib in re.findall(r"VmHWM:\s*(\d+)", status):
                    self.worker_peak_mb = max(self.worker_peak_mb, int(kib) * 1024 / 1e6)

    def _new_band(self) -> Band:
        number, own = Band.objects.count(), {"facility": self._facility}
        mac = "02:00:00:00:{:02X}:{:02X}".format(*divmod(number, 256))
        band = Band.objects.create(mac=mac, **own)
        wearer = Wearer.objects.create(name=f"Simulated resident {number}", **own)
        since = datetime(2020, 1, 1, tzinfo=UTC)
        WearPeriod.objects.create(band=band, wearer=wearer, start=since, **own)
        return band
