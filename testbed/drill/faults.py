"""The faults. Each says whether it struck what it aimed at. One that missed is not counted."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress

import psutil

from testbed.drill.client import FORM, upload_form
from testbed.drill.rigged import POISON
from testbed.drill.seed import NURSES, name_of
from testbed.drill.ward import PATIENCE_S, Ward
from testbed.processes import Process, wait_until

_WORKERS, _WEB = ("urgent@", "default@"), ("gunicorn",)
_LONG_MINUTES = 60


class Broken(Exception):
    """The site did what it must not."""


def kill_worker_in_mid_analysis(ward: Ward) -> bool:
    log_id = _being_analysed(ward)
    _kill(ward.site.processes(*_WORKERS))
    return ward.status_of(log_id) == "running"


def kill_and_empty_broker(ward: Ward) -> bool:
    # Of so many at once, some still wait in the broker when it dies.
    logs = [ward.new_log(10) for _ in range(6)]
    ids = list(ward.staff.map(lambda each: ward.upload(*each), logs))
    if ward.site.is_embedded:
        _kill(ward.site.processes("valkey-server"))
    else:
        ward.site.broker.kill()
    is_struck = any(ward.status_of(log_id) == "waiting" for log_id in ids)
    ward.fall(mac := ward.new_band())
    ward.upload(*ward.new_log())
    ward.wait_until_told(mac)
    if not ward.site.is_embedded:
        ward.site.broker.start()
    return is_struck


def crash_database(ward: Ward) -> bool:
    return _interrupt(ward, ward.site.database)


def crash_storage(ward: Ward) -> bool:
    return _interrupt(ward, ward.site.storage)


def kill_web_in_mid_upload(ward: Ward) -> bool:
    """Half way through the file, or while the whole of it is being stored."""
    mac, log = ward.new_log(_LONG_MINUTES)
    form, victims = upload_form(mac, log), ward.site.processes(*_WEB)
    with closing(ward.client.begin("logs/", len(form), FORM)) as connection:
        connection.send(form[: ward.chance.choice([len(form) // 2, len(form)])])
        time.sleep(ward.chance.uniform(0, 0.15))
        _kill(victims)
        try:
            is_answered = connection.getresponse().status == 202
        except OSError:
            is_answered = False
    if is_answered:
        ward.ledger.uploads[mac] = log
    else:
        ward.upload(mac, log)
    return not is_answered


def kill_web_and_monitor_in_mid_escalation(ward: Ward) -> bool:
    """The message is on its way, and never arrives."""
    mac, is_struck = ward.new_band(), threading.Event()

    def intercept(message: str) -> bool:
        if name_of(mac) not in message or is_struck.is_set():
            return False
        _kill(ward.site.processes(*_WEB, "carecenter monitor"))
        is_struck.set()
        return True

    ward.desk.intercept = intercept
    ward.fall(mac)
    return is_struck.wait(PATIENCE_S)


def fill_storage(ward: Ward) -> bool:
    """No file can grow. On one machine, that takes in the database."""
    site, (mac, log) = ward.site, ward.new_log()
    with _without_room((site.machines[0] if site.is_embedded else site.storage).family()):
        ward.carry_on()
        status, _ = ward.client.once("logs/", upload_form(mac, log), FORM)
        time.sleep(ward.chance.uniform(0, 2))
    ward.upload(mac, log)
    return status in (503, 507)


def deliver_each_task_twice(ward: Ward) -> bool:
    ward.site.twice.touch()
    ward.carry_on()
    ward.wait_until_working()
    sent = ward.site.twice.read_text().split()
    ward.site.twice.unlink()
    return "analytics.analyse" in sent


def freeze_worker_in_a_transaction(ward: Ward) -> bool:
    (note := ward.site.freeze).touch()
    ward.upload(*ward.new_log())
    wait_until(note.read_text, "a worker to freeze", PATIENCE_S)
    ward.fall(ward.new_band())
    if note.read_text() == "thawed":
        raise Broken("A fall had to wait until a frozen worker went on by itself.")
    note.unlink()
    return True


def ten_nurses_take_one_alert(ward: Ward) -> bool:
    ward.fall(mac := ward.new_band())
    ward.wait_until_told(mac)
    (band,) = (each["id"] for each in ward.client.all("bands/") if each["mac"] == mac)
    latest = ward.client.get("alerts/?kind=fall&page_size=10")["results"]
    (alert,) = (each["id"] for each in latest if each["band"] == band)
    together = threading.Barrier(NURSES)

    def take(token: str) -> int:
        together.wait()
        return ward.client.once(f"alerts/{alert}/take/", b"", token=token)[0]

    statuses = sorted(ward.staff.map(take, ward.client.tokens["nurses"]))
    history = [event["kind"] for event in ward.client.get(f"alerts/{alert}/")["history"]]
    if statuses != [200] + [409] * (NURSES - 1) or history.count("taken") != 1:
        raise Broken(f"Ten nurses got {statuses}, and the history is {history}.")
    return True


def upload_a_file_that_crashes_its_worker(ward: Ward) -> bool:
    ward.client.upload(mac := ward.new_band(), POISON)
    ward.ledger.poisoned.append(mac)
    return True


Fault = Callable[[Ward], bool]
ANYWHERE: list[Fault] = [
    kill_worker_in_mid_analysis,
    kill_web_and_monitor_in_mid_escalation,
    kill_and_empty_broker,
    kill_web_in_mid_upload,
    fill_storage,
    deliver_each_task_twice,
    freeze_worker_in_a_transaction,
    ten_nurses_take_one_alert,
]
OF_SERVERS: list[Fault] = [crash_database, crash_storage]


def _being_analysed(ward: Ward) -> str:
    log_id = ward.upload(*ward.new_log(_LONG_MINUTES))
    wait_until(lambda: ward.status_of(log_id) != "waiting", "an analysis to begin", PATIENCE_S)
    return log_id


def _interrupt(ward: Ward, server: Process) -> bool:
    _being_analysed(ward)
    ward.carry_on()
    time.sleep(ward.chance.uniform(0, 0.1))
    was_running = server.is_running
    server.kill()
    ward.carry_on()
    time.sleep(ward.chance.uniform(0.5, 3))
    server.start()
    return was_running


def _each(processes: Iterable[psutil.Process], act: Callable[[psutil.Process], object]) -> bool:
    acted = False
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            act(process)
            acted = True
    return acted


def _kill(processes: Iterable[psutil.Process]) -> bool:
    return _each(processes, psutil.Process.kill)


@contextmanager
def _without_room(processes: list[psutil.Process]) -> Iterator[None]:
    """The kernel's limit on a file's size fails each write, as a full disk does."""

    def limit(size: int) -> None:
        # Also those that were forked meanwhile, and took the limit with them.
        family = [*processes, *processes[0].children(recursive=True)]
        _each(family, lambda each: each.rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY)))

    limit(0)
    try:
        yield
    finally:
        limit(psutil.RLIM_INFINITY)
