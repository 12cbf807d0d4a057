"""`carecenter web`, `worker`, `beat` and `monitor`: a site as separate processes."""

from argparse import ArgumentParser, ArgumentTypeError
from functools import partial

from django.db import connections

from carecenter import home
from carecenter.cli._serving import add_host, add_port, first_start
from carecenter.stack import parts, starting
from carecenter.stack.supervisor import Service, supervise

_QUEUES = ("urgent", "default")


def web(argv: list[str]) -> int:
    parser = ArgumentParser("carecenter web", description="Serve the pages and the API.")
    add_host(parser)
    add_port(parser)
    parser.add_argument("--processes", type=_count, default=2, help="default 2")
    given = parser.parse_args(argv)
    _need_a_broker("web")
    listener, address = starting.listen(given.host, given.port)
    starting.load(migrate=False)
    url = f"http://{address}/"
    print(f"Listening at {url}", *first_start(url), sep="\n", flush=True)
    connections.close_all()
    parts.run_web(listener, given.processes)
    return 0


def worker(argv: list[str]) -> int:
    parser = ArgumentParser("carecenter worker", description="Analyse logs, and do other tasks.")
    parser.add_argument("--queue", choices=_QUEUES, help="take only this one; default both")
    parser.add_argument("--processes", type=_count, help="default CARECENTER_WORKERS, or 2")
    given = parser.parse_args(argv)
    processes = given.processes or parts.worker_processes()
    _need_a_broker("worker")
    starting.load(migrate=False)
    starting.import_what_all_share()
    queues = [given.queue] if given.queue else _QUEUES
    supervise(Service("worker", partial(parts.run_worker, queues, processes)))
    return 0


def beat(argv: list[str]) -> int:
    description = "Queue the periodic tasks. A second one does no harm."
    ArgumentParser("carecenter beat", description=description).parse_args(argv)
    _need_a_broker("beat")
    starting.load(migrate=False)
    parts.run_beat()
    return 0


def monitor(argv: list[str]) -> int:
    description = "Follow receivers, escalate and deliver alerts. Several share the facilities."
    ArgumentParser("carecenter monitor", description=description).parse_args(argv)
    starting.load(migrate=False)
    return parts.run_monitor()


def _need_a_broker(command: str) -> None:
    if not home.outside_service("REDIS_URL"):
        raise SystemExit(
            f"carecenter {command} needs REDIS_URL, the broker that all the processes share. "
            "For a site on one machine, run: carecenter serve"
        )


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= parts.MOST_PROCESSES:
        raise ArgumentTypeError(f"give a whole number from 1 to {parts.MOST_PROCESSES}")
    return int(text)
